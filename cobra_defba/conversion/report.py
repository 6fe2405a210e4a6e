"""Where the numbers of a converted model came from, and what limits its growth."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .. import _checks
from .._files import PathLike
from ..errors import InfeasibleError
from ..io.tables.files import write_table
from ..io.tables.kcats import MASS_COLUMN, SOURCE_COLUMN
from ..methods.rba import rba
from ..model import DefbaModel, traits_of
from ..solution import BalancedGrowth
from ..solution.summary import Summarised, Summary
from .enzymes.kcat_matching import DIRECTIONS
from .growth_limits import binding_bounds, binding_caps, metabolic_reactions
from .physiology import Physiology, physiology_of
from .provenance import Unmatched, kcat_source, read_record
from .settings import DALTONS_PER_KDA, SECONDS_PER_HOUR

# Nearly all measured kcats lie in this range, 1/s. Others are kept, and listed.
_USUAL_KCATS = (1e-2, 1e5)
_KCAT_COLUMNS = ["reaction", "genes", "direction", "kcat", "kcat_low", "kcat_high", "unit"]
_KCAT_COLUMNS += [SOURCE_COLUMN, "table_row", "enzyme", MASS_COLUMN, "sensitivity"]
_ENZYME_COLUMNS = ["name", "subunits", "mass_da", "mass_source", "composition", "subsystem"]


@dataclass(frozen=True, eq=False, repr=False)
class ConversionReport(Summarised):
    """The sources of a converted model's numbers. Print it for a summary.

    Attributes
    ----------
    physiology : Physiology or None
        What the cell takes up and gives off in balanced growth; None if it cannot persist.
    kcats : pandas.DataFrame
        A row for each reaction (by its id in the source), enzyme and direction, in 1/s. It can
        be edited and given to ``convert`` as ``kcats``. ``source`` is "table", "predicted"
        (by the table's authors), "other direction", "isozyme", "default", a class such as
        "fermentation class", "calibrated" or "edited". ``sensitivity`` is
        d ln(growth rate)/d ln(kcat).
    enzymes : pandas.DataFrame
        By enzyme: subunits, mass and its source, whether the amino acids are from a sequence,
        main subsystem, and ``mass_fraction`` of the biomass in balanced growth.
    unmatched : pandas.DataFrame
        The ``table``, ``row``, ``label`` and ``reason`` of each row that was not used.
    binding_bounds : pandas.Series
        The bounds that balanced growth sits on, mmol/(g h), by reaction. Here and in the growth
        rates, a saturating uptake is taken at the starting concentrations.
    binding_caps : tuple of str
        The enzymes whose cap holds back growth, the tightest first.
    growth_rate : float
        Of balanced growth, 1/h; NaN if the cell cannot persist.
    fba_growth_rate : float
        Of plain FBA on the medium given to ``convert``, 1/h; NaN if there is none.
    parameters : dict
        The values that the conversion used, in the units of ``convert``.
    remarks : tuple of str
        What else the conversion decided.
    """

    kcats: pd.DataFrame
    enzymes: pd.DataFrame
    unmatched: pd.DataFrame
    binding_bounds: pd.Series
    growth_rate: float
    fba_growth_rate: float
    parameters: dict[str, float]
    remarks: tuple[str, ...]
    physiology: Physiology | None = None
    binding_caps: tuple[str, ...] = ()

    @property
    def limiting(self) -> pd.DataFrame:
        """The rows of ``kcats`` that limit growth, the most limiting first."""
        rows = self.kcats[self.kcats["sensitivity"] > 1e-9]
        return rows.sort_values("sensitivity", ascending=False, kind="stable")

    @property
    def outliers(self) -> pd.DataFrame:
        """The rows of ``kcats`` from a table that are under 0.01/s or over 100,000/s."""
        unusual = ~self.kcats["kcat"].between(*_USUAL_KCATS)
        return self.kcats[unusual & self.kcats[SOURCE_COLUMN].isin(["table", "predicted"])]

    @property
    def default_shares(self) -> pd.Series:
        """How much rests on defaults, each from 0 to 1.

        ``kcats`` and ``masses`` count them. ``sensitivity`` weighs each kcat by how much it
        limits growth.
        """
        default = self.kcats[SOURCE_COLUMN].str.endswith(("default", " class"))
        weight = self.kcats["sensitivity"]
        shares = {
            "kcats": default.mean(),
            "masses": self.enzymes["mass_source"].str.endswith("default").mean(),
            "sensitivity": weight[default].sum() / weight.sum() if weight.sum() > 0 else math.nan,
        }
        return pd.Series(shares, name="default_share")

    def save(self, path: PathLike) -> None:
        """Write ``kcats``, to edit and give back to ``convert``.

        Parameters
        ----------
        path : path
            A .csv, .tsv or .xlsx file.
        """
        write_table(self.kcats, path)

    def summary(self) -> Summary:
        """Return the main facts."""
        shares, plain = self.default_shares, self.fba_growth_rate
        limiting = [
            f"{row.reaction} {row.kcat:.3g}/s ({row.source}, {row.sensitivity:.2g})"
            for row in self.limiting.head(5).itertuples()
        ]
        defaults = [f"{shares[key]:.0%} of {key}" for key in shares.dropna().index]
        masses = self.enzymes["mass_source"].str.replace(r" row \d+", " table", regex=True)
        reasons = self.unmatched["reason"].str.replace(r" has .*", " has its genes", regex=True)
        facts = {
            **(self.physiology.summary() if self.physiology else {}),
            "growth rate": (f"{self.growth_rate:.4g}/h" if self.growth_rate >= 0 else "none")
            + (f" (plain FBA {plain:.4g}/h)" if plain >= 0 else ""),
            "kcats": _counts(self.kcats[SOURCE_COLUMN]),
            "enzyme masses": _counts(masses),
            "amino acids": _counts(self.enzymes["composition"]),
            "on defaults": ", ".join(defaults),
            "binding bounds": _checks.listing(f"{k} {v:g}" for k, v in self.binding_bounds.items()),
            "binding caps": _checks.listing(self.binding_caps),
            "limiting kcats": ", ".join(limiting),
            "unusual kcats": _checks.listing(self.outliers["reaction"].unique()),
            "unused rows": _counts(self.unmatched["table"] + ": " + reasons, "; "),
            "remarks": " ".join(self.remarks),
        }
        return Summary(facts)

    def __repr__(self) -> str:
        return str(self)


def conversion_report(model: DefbaModel) -> ConversionReport:
    """Tell where a converted model's kcats and masses came from, and what limits its growth.

    Parameters
    ----------
    model : DefbaModel
        From ``convert``; it may since have been edited, calibrated, or saved and read.

    Returns
    -------
    ConversionReport
        Of the model as it is now.
    """
    record = read_record(model)
    try:
        growth = rba(model)
    except InfeasibleError:
        growth = None
    plain = record["fba_growth_rate"]
    return ConversionReport(
        kcats=_kcat_table(model, growth),
        enzymes=_enzyme_table(model, growth),
        unmatched=pd.DataFrame(record["unmatched"], columns=list(Unmatched._fields)),
        binding_bounds=binding_bounds(model, growth) if growth else pd.Series(dtype=float),
        growth_rate=growth.growth_rate if growth else math.nan,
        fba_growth_rate=math.nan if plain is None else plain,
        parameters=record["parameters"],
        remarks=tuple(record["remarks"]),
        physiology=physiology_of(model, growth) if growth else None,
        binding_caps=tuple(binding_caps(model, growth)) if growth else (),
    )


def _counts(words: pd.Series, separator: str = ", ") -> str:
    return separator.join(f"{count} {word}" for word, count in words.value_counts().items())


def _kcat_table(model: DefbaModel, growth: BalancedGrowth | None) -> pd.DataFrame:
    fluxes = growth.fluxes.to_dict() if growth else {}
    sensitivity = growth.kcat_sensitivity.to_dict() if growth else {}
    rows = []
    for key in metabolic_reactions(model):
        reaction = model.reactions.get_by_id(key)
        traits = traits_of(reaction)
        enzyme = model.metabolites.get_by_id(traits.enzyme)
        genes = " and ".join(enzyme.notes.get("defba_subunits", "").split()[1::3])
        in_use = DIRECTIONS[fluxes.get(key, 0) < 0]
        for direction in DIRECTIONS:
            if kcat := getattr(traits, f"kcat_{direction}") / SECONDS_PER_HOUR:
                low, high = traits.kcat_range or (math.nan, math.nan)
                rows.append(
                    (
                        *(traits.origin or key, genes, direction),
                        *(kcat, kcat * min(low, 1), kcat * max(high, 1), "1/s"),
                        *kcat_source(reaction, direction, kcat),
                        *(enzyme.id, enzyme.weight * DALTONS_PER_KDA),
                        max(sensitivity.get(key, 0.0), 0.0) if direction == in_use else 0.0,
                    )
                )
    return pd.DataFrame(rows, columns=_KCAT_COLUMNS).astype({"table_row": "Int64"})


def _enzyme_table(model: DefbaModel, growth: BalancedGrowth | None) -> pd.DataFrame:
    subsystems: dict[Any, Counter[str]] = defaultdict(Counter)
    groups = {member.id: g.name or g.id for g in model.groups for member in g.members}
    for reaction in model.reactions:
        # SBML models have groups in place of subsystems.
        name = reaction.subsystem or groups.get(reaction.id, "")
        subsystems[traits_of(reaction).enzyme][name] += 1
    rows = {
        enzyme.id: (
            enzyme.name,
            enzyme.notes["defba_subunits"],
            enzyme.weight * DALTONS_PER_KDA,
            enzyme.notes.get("defba_mass", ""),
            enzyme.notes.get("defba_composition", ""),
            max(subsystems[enzyme.id], key=subsystems[enzyme.id].__getitem__, default=""),
        )
        for enzyme in model.macromolecules
        if "defba_subunits" in enzyme.notes
    }
    table = pd.DataFrame(list(rows.values()), pd.Index(rows, name="enzyme"), _ENZYME_COLUMNS)
    return table.assign(mass_fraction=growth.mass_fractions[table.index] if growth else math.nan)
