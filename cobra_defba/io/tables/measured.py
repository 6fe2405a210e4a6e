"""The cells of a measured time course: values with their marks, and times."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from .cells import SECONDS, folded, is_gap, key, shown, time_unit
from .sheets import Row
from .table import Table

_PLUS_MINUS = re.compile(r"±|\+/?-")
_BELOW = re.compile(r"(?:<=?|≤)\s*([\d.,].*)")
# Out of an instrument's range with no number to go by, or a spreadsheet's error.
_NO_NUMBER = re.compile(r"(?:<=?|≤)\s*[a-z. ]+|[>≥].*|#[a-z/0]+[!?]|[-?*/.]+")
_MISSING = "n_d nd n_a n_q nq n_m bdl b_d_l bql blq lod loq over ovrflw overflow missing nan"
_MISSING_WORDS = {*_MISSING.split(), "not_detected", "not_determined", "not_measured"}
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_WITH_UNIT = re.compile(r"([\d.,]+) ?([a-z]+)")


class Value(NamedTuple):
    """A cell's number and its standard deviation, each NaN if there is none.

    ``mark`` is "below" if the number is a detection limit, and else the word that stood for it.
    """

    number: float = math.nan
    sd: float = math.nan
    mark: str = ""


class Time(NamedTuple):
    """A cell's time. ``seconds`` is the size of its own unit, if it has one."""

    number: float
    seconds: float | None = None
    is_clock: bool = False


def is_missing(cell: Any) -> bool:
    """Tell whether a cell is empty or holds a word in place of a value."""
    if not isinstance(cell, str):
        return False
    return is_gap(cell) or key(cell) in _MISSING_WORDS or bool(_NO_NUMBER.fullmatch(folded(cell)))


class MeasuredCells:
    """Reads the cells of some columns, which share their decimal mark."""

    def __init__(self, table: Table, columns: Iterable[int]) -> None:
        cells = (row.cells[column] for column in set(columns) for row in table.rows)
        self._table = replace(table, rows=[Row(0, [p]) for cell in cells for p in _parts(cell)])
        self._table.learn_decimal_mark([0])

    def value(self, row: Row, column: int, what: str) -> Value:
        """Read a number, ``mean ± sd``, ``<limit`` or a gap."""
        cell = row.cells[column]
        if is_missing(cell):
            return Value(mark=cell)
        if isinstance(cell, str) and (below := _BELOW.fullmatch(folded(cell))):
            return Value(self._number(row, below[1], what), mark="below")
        parts = _PLUS_MINUS.split(cell, maxsplit=1) if isinstance(cell, str) else [cell]
        if len(parts) == 1:
            return Value(self._number(row, cell, what))
        mean, sd = (self._number(row, part.strip(), what) for part in parts)
        return Value(mean, sd)

    def time(self, row: Row, column: int, seconds: float | None) -> Time:
        """Read a number, one with its unit, or a duration. ``seconds`` is the column's unit."""
        cell = row.cells[column]
        if isinstance(cell, datetime.timedelta):
            return Time(cell.total_seconds(), 1.0)
        text = folded(cell)
        if isinstance(cell, datetime.date) or re.match(r"\d+[-./]\d+[-./]\d", text):
            raise self._table.error(
                row,
                f"the time {shown(cell)} is a date. Give the time since the start, such as 1.5.",
            )
        if clock := _CLOCK.fullmatch(text):
            days, hours, minutes, rest = (float(part or 0) for part in clock.groups())
            total = 86400 * days + 3600 * hours + 60 * minutes + rest
            if clock[4] is None and seconds not in (SECONDS["h"], SECONDS["min"]):
                raise self._table.error(
                    row,
                    f"the time {shown(cell)} may be hours and minutes, or minutes and seconds. "
                    "Name the column 'time (h)' or 'time (min)'.",
                )
            is_minutes = clock[4] is None and seconds == SECONDS["min"]
            return Time(total / 60 if is_minutes else total, 1.0, not (is_minutes or clock[1]))
        if (match := _WITH_UNIT.fullmatch(text)) and (unit := time_unit(match[2])):
            return Time(self._number(row, match[1], "the time"), SECONDS[unit])
        if math.isnan(number := self._number(row, cell, "the time")):
            raise self._table.error(row, "there is a value but no time. Fill it in.")
        return Time(number, seconds)

    def _number(self, row: Row, cell: Any, what: str) -> float:
        number = self._table.number(Row(row.line, [cell]), 0, what)
        if number is not None and math.isinf(number):
            raise self._table.error(row, f"{what} is infinite. Give a number, or leave it empty.")
        return math.nan if number is None else number


def _parts(cell: Any) -> list[Any]:
    """Return the numbers in a cell, each as it is written."""
    if not isinstance(cell, str):
        return [cell]
    return [part.strip(" <≤=") for part in _PLUS_MINUS.split(cell)]
