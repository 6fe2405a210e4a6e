"""The options of a conversion, checked. docs/conversion.md gives each default's source."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import pandas as pd

from .. import _checks
from ..errors import InputError
from ..io.tables.files import TableSource
from ..io.tables.masses import LEAST_MASS_DA
from ..model import Monod, checked_decay

SECONDS_PER_HOUR = 3600.0
DALTONS_PER_KDA = 1000.0  # a kDa is a g/mmol, the model's unit of molecular weight
# 1/s. An enzyme this fast weighs nothing that counts, and a faster one only upsets the solver.
FASTEST_TURNOVER = 1e6
# 1/h, or 5% a day. It holds unless starvation_decay or endogenous_yield is given.
STARVATION_DECAY = 0.002


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything but the model; ``convert`` documents each field."""

    kcats: TableSource | None = None
    proteins: TableSource | None = None
    medium: Mapping[str, float] | None = None
    base_medium: Mapping[str, float] | TableSource | None = None
    biomass: float = 0.05
    volume: float = 1.0
    default_kcat: float = 65.0
    uptake_limits: bool | Mapping[str, float | Monod] = True
    reuse_products: bool | Collection[str] = True
    kcat_unit: str | None = None
    default_mass: float = 32_000.0
    translation_rate: float = 13.6
    ribosome_length: float = 7500.0
    enzyme_share: float = 0.5
    protein_share: float | None = None
    endogenous_yield: float | None = None
    starvation_decay: float | None = None
    biomass_reaction: str | None = None
    spontaneous: Collection[str] = ()
    max_isozymes: int = 500

    def __post_init__(self) -> None:
        _checks.positive(self.biomass, "biomass (g at time 0)")
        _checks.positive(self.volume, "volume (L at time 0)")
        _checks.positive(self.default_kcat, "default_kcat (1/s)")
        _checks.positive(self.translation_rate, "translation_rate (amino acids/s)")
        _checks.positive(self.ribosome_length, "ribosome_length (amino acids)")
        _checks.count(self.max_isozymes, "max_isozymes")
        if _checks.positive(self.default_mass, "default_mass (Da)") < LEAST_MASS_DA:
            raise InputError(
                f"default_mass is {self.default_mass:g} Da, which is too light for a protein. "
                "Give it in Da, not kDa."
            )
        _checks.positive(_checks.fraction(self.enzyme_share, "enzyme_share"), "enzyme_share")
        if self.protein_share is not None:
            share = _checks.fraction(self.protein_share, "protein_share")
            if share in (0, 1):
                raise InputError(f"protein_share is {share:g}; it must lie between 0 and 1.")
        if self.endogenous_yield is not None:
            _checks.non_negative(self.endogenous_yield, "endogenous_yield (mmol ATP/g)")
        if self.starvation_decay is not None:
            checked_decay(self.starvation_decay)
            if self.endogenous_yield is not None:
                raise InputError("Give starvation_decay or endogenous_yield; each sets the other.")
        self._check_types()

    def _check_types(self) -> None:
        is_table = isinstance(self.medium, pd.DataFrame)
        if is_table or (self.medium is not None and not hasattr(self.medium, "items")):
            raise InputError(
                "medium must map species to amounts in mmol, such as {'glc__D_e': 10}, "
                f"not {'a table' if is_table else repr(self.medium)}. A table of uptake rates, "
                '"closed" and "minimal" go in base_medium.'
            )
        base = self.base_medium
        is_word = isinstance(base, str) and base.isalpha() and not os.path.exists(base)
        if (is_word and base not in ("closed", "minimal")) or not isinstance(
            base, Mapping | pd.Series | pd.DataFrame | str | os.PathLike | None
        ):
            raise InputError(
                'base_medium must be "closed", "minimal", uptake rates such as model.medium, '
                f"or a table of them, not {base!r}."
            )
        if not isinstance(self.uptake_limits, bool) and not hasattr(self.uptake_limits, "items"):
            raise InputError(
                "uptake_limits must be True, False or limits in mmol/(g h) by species, each a "
                f"number or a Monod law, not {self.uptake_limits!r}."
            )
        reuse = self.reuse_products
        if isinstance(reuse, str) or not isinstance(reuse, bool | Collection):
            raise InputError(f"reuse_products must be True, False or a list of ids, not {reuse!r}.")
        if isinstance(self.spontaneous, str) or not isinstance(self.spontaneous, Collection):
            raise InputError(f"spontaneous must be a list of gene ids, not {self.spontaneous!r}.")
