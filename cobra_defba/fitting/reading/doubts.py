"""Signs that a table which can be read means something else. Each yields its warnings."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from ..._checks import listing
from ...io.tables.cells import is_gap, key, shown
from ...io.tables.headings import heading_readings
from ...io.tables.measured import Time, is_missing
from ...io.tables.units import unit_named
from .layout import Layout
from .names import BIOMASS, names_biomass

_UNIT_IN_TITLE = re.compile(r"(?:\bin |\bunits?\W+|[(\[])([^\s,;()\[\]]+)", re.I)
_CORRECTION = re.compile(r"dilut|blank|factor|(?:^|_)(?:df|dil)(?:_|$)")
_ONE_CULTURE = "If they are different cultures, read one at a time."
# Noise about zero stays within this share of a variable's largest value.
_NOISE = 0.2
_DAY = 86400


def of_layout(layout: Layout) -> Iterator[str]:
    """Yield the doubts that the headings and the text around the numbers raise."""
    for check in (_units_above, _names_above, _names_between, _corrections, _ids_like_biomass):
        yield from check(layout)


def of_values(table: pd.DataFrame) -> Iterator[str]:
    """Yield a doubt for each variable that is further under zero than noise would take it."""
    for variable, values in table.groupby("variable", sort=False)["value"]:
        if values.min() < -_NOISE * max(values.max(), 0):
            yield (
                f"{variable} goes down to {values.min():.4g}, which is no concentration. Leave a "
                "missing value empty, and give neither rates nor logarithms."
            )


def of_times(layout: Layout, times: list[Time]) -> Iterator[str]:
    """Yield a doubt if the times of one series, in the table's order, may pass midnight."""
    seconds = [time.number * (time.seconds or 3600) for time in times]
    falls = [place for place, (a, b) in enumerate(pairwise(seconds), 1) if b < a]
    if not falls or max(seconds) >= _DAY:
        return
    dates = [i for i, label in layout.columns.items() if key(label.text) == "date"]
    has_days = any(len({row.cells[i] for row in layout.table.rows} - {""}) > 1 for i in dates)
    # A replicate starts again from the same time, but a clock goes on from any.
    is_new = any(times[i].is_clock and seconds[i] != seconds[0] for i in falls)
    if is_new or (has_days and min(seconds) > 0):
        yield (
            "The times go back down, as those of the day do after midnight, but are read as times "
            "since the start. If they are not, give the hours since the start."
        )


def _units_above(layout: Layout) -> Iterator[str]:
    cells = [str(cell) for row in layout.table.title for cell in row.cells]
    # A lone letter is more likely a label.
    words = [*_UNIT_IN_TITLE.findall(" ".join(cells)), *(x for x in cells if len(x) > 1)]
    for word in dict.fromkeys(word.rstrip(".") for word in words):
        if (unit := unit_named(word)) and unit.kind in ("time", "amount/L", "mass/L"):
            bare = (
                layout.columns[one.time] if unit.kind == "time" else one.label
                for one in layout.series
            )
            if texts := dict.fromkeys(shown(x.text) for x in bare if not x.heading.unit):
                yield (
                    f"The lines above the table mention {word}, but only a heading's unit "
                    f"counts. Read in the model's units: {listing(texts)}."
                )


def _names_above(layout: Layout) -> Iterator[str]:
    for row in layout.table.title[-1:]:
        names: dict[str, list[str]] = defaultdict(list)
        for one in layout.series:
            # A merged cell has its text in the first of its columns.
            above = [str(cell) for cell in row.cells[: one.value + 1] if not is_gap(cell)]
            if above and _is_a_name(above[-1]) and len(row.cells) > 1:
                names[one.label.variable].append(above[-1])
        for variable, found in names.items():
            if len(distinct := dict.fromkeys(found)) > 1:
                yield (
                    f"The columns of {variable} under {listing(map(shown, distinct))} are taken "
                    f"as replicates. {_ONE_CULTURE}"
                )


def _names_between(layout: Layout) -> Iterator[str]:
    """A line of text with no values, between rows that have some, heads another block."""
    rows, series = layout.table.rows, layout.series
    filled = [any(not is_missing(row.cells[one.value]) for one in series) for row in rows]
    places = [place for place, has_values in enumerate(filled) if has_values]
    names = [
        cell
        for place in range(places[0], places[-1])
        for cell in {rows[place].cells[one.time] for one in series if not filled[place]}
        if isinstance(cell, str) and cell[:1].isalpha() and _is_a_name(cell)
    ]
    if names:
        yield f"The rows before and after {listing(map(shown, names))} are pooled. {_ONE_CULTURE}"


def _is_a_name(text: str) -> bool:
    """Tell whether a text says more than a unit, a statistic or a replicate's number."""
    is_plain = all(heading.name for heading in heading_readings(text))
    return is_plain and not (is_missing(text) or unit_named(text))


def _corrections(layout: Layout) -> Iterator[str]:
    for i, label in layout.columns.items():
        is_left_out = label.role == "unknown" and not label.is_mapped
        if is_left_out and _CORRECTION.search(key(label.text)):
            yield (
                f"The column {shown(label.text)} ({shown(layout.table.rows[0].cells[i])}) is not "
                f"applied to the values. If they have it already, give "
                f"columns={{{label.text!r}: None}}."
            )


def _ids_like_biomass(layout: Layout) -> Iterator[str]:
    if any(one.label.variable == BIOMASS for one in layout.series):
        return
    unsure = (one.label for one in layout.series if not one.label.is_mapped)
    for name in dict.fromkeys(x.variable for x in unsure if names_biomass(x.variable)):
        yield (
            f"{name!r} is read as the model's species of that id, and not as the biomass. Say "
            f"which it is, with columns={{{name!r}: 'biomass'}} or columns={{{name!r}: {name!r}}}."
        )
