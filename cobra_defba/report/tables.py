"""The report's sortable tables."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..analysis.medium import depletion_times, yields
from ..analysis.phases import growth_phases
from ..analysis.proteome import limiting_enzymes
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
    rows: list[list[tuple[str, float | None]]]


class _Layout(NamedTuple):
    title: str
    note: str
    make: Callable[[Solution], pd.DataFrame]
    # The heading of each column, and after a bar the pattern of its unit.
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
            "enzyme": "Enzyme",
            "name": "Name",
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
            "species": "Macromolecule",
            "name": "Name",
            "kind": "Kind",
            "first": "At the start|%",
            "last": "At the end|%",
            "most": "Largest|%",
            "amount": "Final amount|{amount}",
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


def tables(runs: Runs) -> list[Table]:
    """Return the tables; in a comparison each has a column that names the run."""
    return [_table(layout, runs) for layout in _LAYOUTS]


def _table(layout: _Layout, runs: Runs) -> Table:
    headers, scales = [("Run", False)] * (len(runs) > 1), []
    for column in layout.columns.values():
        heading, _, pattern = column.partition("|")
        unit = unit_of(runs, pattern)
        headers.append((f"{heading} ({unit})" if unit else heading, bool(pattern)))
        scales.append(100 if pattern == "%" else 1 if pattern else None)
    rows, note = [], layout.note
    for label, run in runs.items():
        frame = layout.make(run).reset_index()[list(layout.columns)]
        if len(frame) > _MOST_ROWS:
            note = f"{layout.note} Only the largest {_MOST_ROWS:,} of a run are listed."
        for values in frame.head(_MOST_ROWS).itertuples(index=False):
            cells = [_cell(value, scale) for value, scale in zip(values, scales, strict=True)]
            rows.append([_cell(label, None)] * (len(runs) > 1) + cells)
    return Table(layout.title, note, headers, rows)


def _cell(value: Any, scale: int | None) -> tuple[str, float | None]:
    if pd.isna(value):
        return "", None
    if scale is None:
        return str(value), None
    number = float(value) * scale + 0.0
    return f"{number:.4g}", number if math.isfinite(number) else None
