"""The report's sortable tables."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..analysis.medium import depletion_times, yields
from ..analysis.phases import growth_phases
from ..analysis.proteome import limiting_enzymes
from ..fitting.comparison import error_table
from ..fitting.course import Course
from ..fitting.measurements import Measurements, concentration_unit
from ..plots.labels import gene_names, macromolecule_labels, reaction_labels
from ..plots.measured import points_of
from ..plots.runs import Runs, unit_of
from ..plots.zigzag import averaged
from ..solution import Solution

_MOST_ROWS = 2000
_LIMITING_ENZYMES = 25


class Table(NamedTuple):
    """A table as the page shows it. A cell is its text, and its number or None."""

    title: str
    note: str
    headers: list[tuple[str, bool]]
    rows: list[tuple[tuple[str, float | None], ...]]


class _Layout(NamedTuple):
    title: str
    note: str
    make: Callable[[Solution], pd.DataFrame]
    # The heading of each column, and after a bar the pattern of its unit, or # for a number
    # whose unit is in its row.
    columns: dict[str, str]


def _macromolecules(run: Solution) -> pd.DataFrame:
    shares = run.mass_fractions
    table = run.species.loc[shares.columns].assign(
        first=shares.iloc[0], last=shares.iloc[-1], most=shares.max(), amount=run.amounts.iloc[-1]
    )
    return table[table["most"] > 1e-12].sort_values("most", ascending=False, kind="stable")


def _reactions(run: Solution) -> pd.DataFrame:
    fluxes = run.original_fluxes
    table = run.reactions.groupby("origin")[["name", "subsystem"]].first().loc[fluxes.columns]
    steady = averaged(fluxes, run)
    table = table.assign(
        total=np.diff(run.amounts.index) @ fluxes, least=steady.min(), most=steady.max()
    )
    size = fluxes.abs().max()
    used = size[size > 1e-14 * size.max()].sort_values(ascending=False, kind="stable")
    return table.loc[used.index].rename_axis("reaction")


def _concentrations(run: Solution) -> pd.DataFrame:
    course = Course(run)
    values = course.amounts()[run.medium.columns].div(course.volume(), axis=0)
    values = values.loc[:, values.max() > 1e-9 * values.max().max()]
    values.insert(0, "biomass", course.biomass() / course.volume(), allow_duplicates=True)
    values = values.where(values > 1e-9 * values.max(), 0.0)  # hides rounding noise
    columns = {
        "first": values.iloc[0],
        "last": values.iloc[-1],
        "least": values.min(),
        "most": values.max(),
    }
    units = [concentration_unit(run.units, key) for key in values]
    return pd.DataFrame(columns).assign(unit=units).rename_axis("variable")


_LAYOUTS = [
    _Layout(
        "Growth phases",
        "",
        growth_phases,
        {
            "phase": "Phase",
            "start": "Start|{time}",
            "end": "End|{time}",
            "growth_rate": "Growth rate|1/{time}",
            "start_biomass": "Biomass at the start|{mass}",
            "end_biomass": "Biomass at the end|{mass}",
        },
    ),
    _Layout(
        "Depletion",
        "A species has run out when a thousandth of its peak is left.",
        depletion_times,
        {
            "species": "Species",
            "time": "Runs out at|{time}",
            "peak": "Peak before|{amount}",
            "refilled": "Refilled at|{time}",
        },
    ),
    _Layout(
        "Yields",
        "Over the whole run. A negative net amount is uptake.",
        yields,
        {
            "species": "Species",
            "taken_up": "Taken up|{amount}",
            "given_off": "Given off|{amount}",
            "net": "Net|{amount}",
            "biomass_yield": "Biomass yield|{mass}/{amount}",
            "per_biomass": "Net per biomass made|{amount}/{mass}",
        },
    ),
    _Layout(
        "Limiting enzymes",
        f"The top {_LIMITING_ENZYMES}. Control is an enzyme's share of what the objective would "
        "gain if all enzymes were faster alike.",
        lambda run: limiting_enzymes(run, top=_LIMITING_ENZYMES),
        {
            "name": "Enzyme",
            "enzyme": "Id",
            "control": "Control|%",
            "saturation": "Saturation|%",
            "mass_fraction": "Share of biomass|%",
            "first": "Limits from|{time}",
            "last": "Until|{time}",
            "reactions": "Reactions",
        },
    ),
    _Layout(
        "Macromolecules",
        "Those that are present at some time, with their shares of the biomass.",
        _macromolecules,
        {
            "name": "Macromolecule",
            "species": "Id",
            "kind": "Kind",
            "first": "At the start|%",
            "last": "At the end|%",
            "most": "Largest|%",
            "amount": "Final amount|{amount}",
            "genes": "Genes",
        },
    ),
    _Layout(
        "Reactions",
        "Those that carry flux, with isozymes summed. Optimal fluxes are often not unique. "
        "The least and the largest leave out the zigzag of the midpoint scheme.",
        _reactions,
        {
            "reaction": "Reaction",
            "name": "Name",
            "subsystem": "Subsystem",
            "total": "Net turnover|{amount}",
            "least": "Least flux|{amount}/{time}",
            "most": "Largest flux|{amount}/{time}",
        },
    ),
]


_CONCENTRATIONS = _Layout(
    "Concentrations",
    "The biomass, and the limited externals that are present at some time.",
    _concentrations,
    {
        "variable": "Variable",
        "unit": "Unit",
        "first": "At the start|#",
        "last": "At the end|#",
        "least": "Least|#",
        "most": "Largest|#",
    },
)


def _comparison(measurements: Measurements) -> _Layout:
    note = (
        "The bias is the mean of run minus measurement. Values outside a run are not compared. "
        + " ".join(measurements.notes)
    )
    columns = {
        "variable": "Variable",
        "unit": "Unit",
        "points": "Points|#",
        "outside": "Outside the run|#",
        "rmse": "RMSE|#",
        "range": "Measured range|#",
        "relative_rmse": "RMSE of range|%",
        "bias": "Bias|#",
        "max_error": "Largest error|#",
    }
    if measurements.table["sd"].notna().any():
        columns["rmse_in_sd"] = "RMSE in standard deviations|#"
    return _Layout("Measurements", note, lambda run: error_table(run, measurements), columns)


def tables(runs: Runs, concentrations: bool, measurements: Measurements | None) -> list[Table]:
    """Return the tables; in a comparison each has a column that names the run."""
    layouts = [_CONCENTRATIONS] * concentrations + _LAYOUTS
    if measurements is not None:
        points_of(measurements, runs)
        layouts.insert(0, _comparison(measurements))
    named = _with_labels_as_names(runs)
    return [_table(layout, named) for layout in layouts]


def _with_labels_as_names(runs: Runs) -> Runs:
    """Return copies of the runs that call things as the figures do."""
    species, reactions, genes = macromolecule_labels(runs), reaction_labels(runs), gene_names(runs)

    def renamed(table: pd.DataFrame, labels: dict[str, str]) -> pd.DataFrame:
        return table.assign(name=[labels.get(key, name) for key, name in table["name"].items()])

    return {
        label: replace(
            run,
            species=renamed(run.species, species).assign(genes=run.species.index.map(genes)),
            reactions=renamed(run.reactions, reactions),
        )
        for label, run in runs.items()
    }


def _table(layout: _Layout, runs: Runs) -> Table:
    frames = {label: layout.make(run).reset_index() for label, run in runs.items()}
    note = layout.note
    if any(len(frame) > _MOST_ROWS for frame in frames.values()):
        note += f" Only the largest {_MOST_ROWS:,} of a run are listed."
    frames = {label: frame.head(_MOST_ROWS).assign(run=label) for label, frame in frames.items()}
    headers, columns = [], []
    headings = {"run": "Run", **layout.columns} if len(runs) > 1 else layout.columns
    for key, column in headings.items():
        heading, _, pattern = column.partition("|")
        cells = [_cell(value, pattern) for frame in frames.values() for value in frame[key]]
        # Many models have no names, subsystems or genes.
        if pattern or any(text for text, _ in cells):
            unit = unit_of(runs, pattern.strip("#"))
            headers.append((f"{heading} ({unit})" if unit else heading, bool(pattern)))
            columns.append(cells)
    return Table(layout.title, note, headers, list(zip(*columns, strict=True)))


def _cell(value: Any, pattern: str) -> tuple[str, float | None]:
    if pd.isna(value):
        return "", None
    if not pattern:
        return str(value), None
    number = float(value) * (100 if pattern == "%" else 1) + 0.0  # adding 0 turns -0 into 0
    return f"{number:.4g}", number if math.isfinite(number) else None
