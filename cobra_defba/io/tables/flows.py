"""Feeds that are given as a flow of some solution: their units, and the rates that they make."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from .cells import folded, shown
from .table import Table

_LITRE = "(?:l|litre|liter)"
_FLOW_UNIT = re.compile(rf"{_LITRE} ?(?:(?:/| per ) ?([a-z]+)|[ *·]([a-z]+)\^?-1)")
_PER_LITRE = re.compile(rf"([mμunk]?(?:mol|g)) ?(?:(?:/| per ) ?{_LITRE}|[ *·]{_LITRE}\^?-1)")
_MOLAR = re.compile("([mμun]?)m")


class Period(NamedTuple):
    """A stretch of time in which a species comes at one rate, in a flow of so many L/time."""

    species: str
    start: float
    end: float
    rate: float
    flow: float = 0.0


def time_of_flow(unit: str) -> str | None:
    """Return the word for time in a unit such as L/h, or None if it is not litres per time."""
    match = _FLOW_UNIT.fullmatch(folded(unit))
    return match and (match[1] or match[2])


def amount_of_concentration(unit: str) -> str | None:
    """Return the amount in a unit such as mM or g/L, or None if it is not an amount per litre."""
    if match := _MOLAR.fullmatch(folded(unit)):
        return f"{match[1]}mol"
    match = _PER_LITRE.fullmatch(folded(unit))
    return match and match[1]


def in_one_flow(
    table: Table,
    flows: Sequence[Period],
    columns: Mapping[str, Sequence[Period]],
    dissolved: Collection[str],
) -> Iterator[Period]:
    """Join the columns of a wide table, each read as if it held rates.

    Those of the ``dissolved`` species are concentrations. The volume must count once, so the
    first species carries the whole flow.
    """
    every = (period for periods in (flows, *columns.values()) for period in periods)
    steps = list(pairwise(sorted({time for p in every for time in (p.start, p.end)})))
    for place, (species, periods) in enumerate(columns.items()):
        for start, end in steps:
            flow, value = _value_at(flows, start) or 0.0, _value_at(periods, start)
            if species in dissolved and flow and value is None:
                raise table.error(
                    table.header,
                    f"there is a flow from time {start:g}, but no concentration of "
                    f"{shown(species)}. Fill it in; 0 means none.",
                )
            rate = (value or 0.0) * (flow if species in dissolved else 1.0)
            yield Period(species, start, end, rate, 0.0 if place else flow)


def _value_at(periods: Sequence[Period], time: float) -> float | None:
    last = bisect_right(periods, time, key=lambda period: period.start) - 1
    return periods[last].rate if last >= 0 and time < periods[last].end else None
