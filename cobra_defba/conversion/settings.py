"""The options of a conversion, checked. docs/conversion.md gives each default's source."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from .. import _checks
from ..errors import InputError
from ..io.tables.files import TableSource
from ..io.tables.levels import LevelSource
from ..io.tables.masses import LEAST_MASS_DA
from ..model import Monod, checked_decay
from .presets import PRESETS

SECONDS_PER_HOUR = 3600.0
DALTONS_PER_KDA = 1000.0  # a kDa is a g/mmol, the model's unit of molecular weight
# 1/s. An enzyme this fast weighs nothing that counts, and a faster one only upsets the solver.
FASTEST_TURNOVER = 1e6
# 1/h, or 5% a day. It holds unless starvation_decay or endogenous_yield is given.
STARVATION_DECAY = 0.002
KCAT_CLASSES = ("fermentation", "membrane", "respiration", "biosynthesis", "other")


class Default(float):
    """A value that the user did not give, so that a preset may replace it."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything but the model; ``convert`` documents each field."""

    preset: str | None = None
    kcats: TableSource | None = None
    proteins: TableSource | None = None
    medium: Mapping[str, float] | None = None
    base_medium: Mapping[str, float] | TableSource | None = None
    biomass: float = 0.05
    volume: float = 1.0
    default_kcat: float | Mapping[str, float] = Default(65.0)
    uptake_limits: bool | Mapping[str, float | Monod] = True
    reuse_products: bool | Collection[str] = True
    kcat_unit: str | None = None
    kcat_column: str | Sequence[str] = ()
    kcat_per: str | None = None
    kcat_factor: float = Default(1.0)
    initial_proteins: LevelSource | None = None
    protein_caps: LevelSource | None = None
    default_mass: float = Default(32_000.0)
    translation_rate: float = Default(13.6)
    ribosome_length: float = Default(7500.0)
    idle_ribosomes: float = Default(0.0)
    enzyme_share: float = 0.5
    protein_share: float | None = None
    endogenous_yield: float | None = None
    starvation_decay: float | None = None
    biomass_reaction: str | None = None
    spontaneous: Collection[str] = ()
    max_isozymes: int = 500

    def __post_init__(self) -> None:
        if self.preset is not None:
            self._apply_preset()
        self._check_kcats()
        _checks.positive(self.biomass, "biomass (g at time 0)")
        _checks.positive(self.volume, "volume (L at time 0)")
        _checks.positive(self.translation_rate, "translation_rate (amino acids/s)")
        _checks.positive(self.ribosome_length, "ribosome_length (amino acids)")
        _checks.count(self.max_isozymes, "max_isozymes")
        if _checks.positive(self.default_mass, "default_mass (Da)") < LEAST_MASS_DA:
            raise InputError(
                f"default_mass is {self.default_mass:g} Da, which is too light for a protein. "
                "Give it in Da, not kDa."
            )
        _checks.positive(_checks.fraction(self.enzyme_share, "enzyme_share"), "enzyme_share")
        if _checks.fraction(self.idle_ribosomes, "idle_ribosomes") >= self.enzyme_share:
            raise InputError(
                f"idle_ribosomes is {self.idle_ribosomes:g} of all protein, which leaves nothing "
                f"of the enzyme_share of {self.enzyme_share:g}. That share includes them."
            )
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

    @property
    def kcat_columns(self) -> Sequence[str]:
        """The headers that ``kcat_column`` names."""
        return [self.kcat_column] if isinstance(self.kcat_column, str) else self.kcat_column

    def _apply_preset(self) -> None:
        preset = PRESETS[_checks.choice(self.preset, PRESETS, "preset")]
        options = dict(preset.options)
        if self.kcats is None and isinstance(self.default_kcat, Default):
            options["kcat_factor"] = preset.own_factor
        for name, value in options.items():
            given = getattr(self, name)
            if isinstance(given, Default):
                object.__setattr__(self, name, value)
            elif isinstance(given, Mapping) and isinstance(value, Mapping):
                object.__setattr__(self, name, {**value, **given})

    def _check_kcats(self) -> None:
        _checks.positive(self.kcat_factor, "kcat_factor")
        if isinstance(self.default_kcat, Mapping):
            for name, value in self.default_kcat.items():
                _checks.choice(name, KCAT_CLASSES, "A class in default_kcat")
                _checks.positive(value, f"The {name} kcat in default_kcat (1/s)")
            if missing := [name for name in KCAT_CLASSES if name not in self.default_kcat]:
                raise InputError(
                    f"default_kcat lacks {_checks.listing(missing)}. Give each class a kcat, or "
                    "take the rest from a preset."
                )
        else:
            _checks.positive(self.default_kcat, "default_kcat (1/s)")
        columns = self.kcat_columns
        if not isinstance(columns, list | tuple) or not all(isinstance(c, str) for c in columns):
            raise InputError(f"kcat_column must be a header or a list of them, not {columns!r}.")
        if self.kcat_per is not None:
            _checks.choice(self.kcat_per, ("chain", "complex"), "kcat_per")
        if self.kcats is None and self.kcat_unit is not None:
            raise InputError("kcat_unit is the unit of a kcats table, and none is given.")
        if self.kcats is None and (columns or self.kcat_per):
            option = "kcat_column" if columns else "kcat_per"
            raise InputError(f"{option} tells how to read a kcats table, and none is given.")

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
