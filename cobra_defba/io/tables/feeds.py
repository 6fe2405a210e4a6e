"""Reading piecewise-constant feeds from a wide or a long table."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ..._checks import non_negative
from .cells import folded, is_gap, key, readings, shown, time_unit
from .files import TableSource, find_table, load
from .flows import Period, amount_of_concentration, in_one_flow, time_of_flow
from .sheets import Row
from .table import Table, nothing_usable

_EXPECTED = (
    "A feed table needs a column 'time', and either one column for each species or the columns "
    "'species' and 'rate'. With a column 'flow', concentrations can take the place of rates."
)
_TIME_HEADERS = ("start_time", "time", "start", "t")
_END_HEADERS = ("end_time", "end", "stop")
_SPECIES_HEADERS = ("species", "species_id", "metabolite", "external", "substrate")
_RATE_HEADER = re.compile(r"(?:feed_rate|rate|feed)(?:_(.+_per_.+))?")
_FLOW_HEADER = re.compile(r"(?:feed_)?flow(?:_?rate)?(?:_(.+_per_.+|.?l_[a-z]+))?")
_CONCENTRATION_HEADER = re.compile(r"(?:feed_)?conc(?:entration)?(?:_(.+_per_.+|.?m|.+_l))?")
# Stands for the species in the flow column of a wide table. No id has a space.
_THE_FLOW = "the flow"
_NOTE_HEADERS = ("note", "notes", "comment", "comments", "remark", "remarks")
_LAST_BRACKET = re.compile(r"(.*)[(\[]([^()\[\]]*)[)\]]", re.DOTALL)
_FULL_WIDTH = str.maketrans("（）［］／", "()[]/")
_RATE_UNIT = re.compile(r"(.*?) ?(?:(?:/| per ) ?([a-z]+)|[ *·]([a-z]+)\^?-1)")


class _Change(NamedTuple):
    species: str
    start: float
    rate: float
    end: float | None
    row: Row
    flow: float = 0.0


def read_feed_periods(source: TableSource) -> pd.DataFrame:
    """Read feed rates from a DataFrame, or from CSV, TSV or xlsx, gzipped or not.

    Returns
    -------
    pandas.DataFrame
        ``species``, ``start``, ``end`` (infinite if open) and ``rate``, in the model's units,
        and if the table has one the ``flow`` in L/time, which adds up over the rows.
        Nothing is converted: where the table states units, ``attrs["time_unit"]`` ("s", "min",
        "h" or "d") and ``attrs["amount_unit"]`` hold them, for the caller to check.
    """
    table = find_table(*load(source, "feed"), _is_header, _EXPECTED)
    reader = _Reader(table)
    by_species: dict[str, dict[float, _Change]] = {}
    for change in reader.changes():
        known = by_species.setdefault(change.species, {}).setdefault(change.start, change)
        if (known.rate, known.end, known.flow) != (change.rate, change.end, change.flow):
            raise table.error(
                change.row,
                f"{shown(change.species)} has a second feed from time {change.start:g}; the first "
                f"is in row {known.row.line}. Keep one: a rate holds from its time onwards.",
            )
    if not by_species.keys() - {_THE_FLOW}:
        gaps = [(row.line, table.text(row, reader.time), "no rate") for row in table.rows]
        raise nothing_usable(table.name, "feed rate", gaps)
    columns = {name: list(_pieces(table, changes)) for name, changes in by_species.items()}
    if reader.flow is not None and reader.species is None:
        if _THE_FLOW not in columns:
            raise table.error(table.header, "the column of flows is empty. Fill it in.")
        dissolved = {reader.rates[column] for column in reader.concentrations}
        frame = pd.DataFrame(in_one_flow(table, columns.pop(_THE_FLOW), columns, dissolved))
    else:
        frame = pd.DataFrame([piece for pieces in columns.values() for piece in pieces])
    frame = frame.drop(columns=["flow"] if reader.flow is None else [])
    frame.attrs.update(reader.units)
    return frame


def _pieces(table: Table, changes: dict[float, _Change]) -> Iterator[Period]:
    starts = sorted(changes)
    for start, following in zip(starts, [*starts[1:], math.inf], strict=True):
        species, _, rate, end, row, flow = changes[start]
        if end is not None and not start < end <= following:
            fault = f"after its next feed starts at {following:g}" if end > start else "not later"
            raise table.error(
                row,
                f"the feed of {shown(species)} starts at {start:g} and ends at {end:g}, {fault}. "
                "Give periods that run forwards and do not overlap.",
            )
        yield Period(species, start, following if end is None else end, rate, flow)


def _stated_unit(header: Any, names: tuple[str, ...]) -> str | None:
    """Return the unit, if any, in the header of a column of times; None for another column."""
    words = key(header)
    for name in names:
        if match := re.fullmatch(rf"{name}(?:_(.*))?", words):
            unit = match[1] or ""
            if not unit or time_unit(unit) or (name != "t" and _split_unit(str(header))[1]):
                return unit
    return None


def _is_header(cells: list[Any]) -> bool:
    named = [cell for cell in cells if cell != ""]
    # "Start,2024-05-01" above the table is a note on the run.
    has_values = any(readings(cell) or re.match(r"\d+[-./:]\d+[-./:]", str(cell)) for cell in named)
    has_times = any(_stated_unit(cell, _TIME_HEADERS) is not None for cell in named)
    return len(named) > 1 and has_times and not has_values


def _split_unit(header: str) -> tuple[str, str]:
    match = _LAST_BRACKET.fullmatch(header.translate(_FULL_WIDTH))
    # A bracket holds a unit if it follows a space or holds a slash or a space, unlike glc[e].
    if match and (match[1].endswith(" ") or re.search("[/ ]", match[2])):
        return match[1].strip(), match[2]
    return header, ""


def _rate_unit(text: str) -> re.Match[str] | None:
    """Match an amount per time: the amount is group 1, and the time group 2 or 3."""
    match = _RATE_UNIT.fullmatch(folded(text))
    is_amount = match and re.fullmatch(r"[mμunk]?(mol|g)", match[1])
    return match if is_amount and not amount_of_concentration(text) else None


class _Reader:
    """Knows a table's layout, columns and units, and reads its rows.

    ``rates`` has the species of each column of values, and some of those are ``concentrations``.
    """

    def __init__(self, table: Table) -> None:
        self.table = table
        self.units: dict[str, str] = {}
        self.time = self._time_column(_TIME_HEADERS, "time")
        self.end = self._time_column(_END_HEADERS, "end")
        self.species = table.column(*_SPECIES_HEADERS)
        self.unit = table.column("unit", "units")
        self.flow, unit = self._named_column(_FLOW_HEADER, "flow")
        self._note_flow_unit(unit)
        self.concentrations: set[int] = set()
        self.rates = self._wide_columns() if self.species is None else self._long_column()
        table.learn_decimal_mark([self.time, self.end, self.flow, *self.rates])

    def _named_column(self, header: re.Pattern[str], what: str) -> tuple[int | None, str]:
        """Return the one column with such a header, if any, and the unit that it states."""
        units = {}
        for position, cell in enumerate(self.table.header.cells):
            name, unit = _split_unit(str(cell))
            if match := header.fullmatch(key(name)):
                words = (match[1] or "").replace("_per_", "/")
                units[position] = unit or words.replace("_", "/")
        column = self.table.only(list(units), what)
        return column, "" if column is None else units[column]

    def _time_column(self, names: tuple[str, ...], what: str) -> int | None:
        table, keys = self.table, self.table.keys
        units = [_stated_unit(cell, names) for cell in table.header.cells]
        found = [i for i, unit in enumerate(units) if unit is not None]
        # T may be a species, where another column is plainly the time.
        column = table.only([i for i in found if keys[i] != "t"] or found, what)
        if column is not None and (unit := units[column]):
            self._note_time_unit(table.header, unit)
        return column

    def _wide_columns(self) -> dict[int, str]:
        table = self.table
        columns: dict[str, list[int]] = {}
        for position, name in enumerate(table.keys):
            if position in (self.time, self.end, self.unit, self.flow) or name in _NOTE_HEADERS:
                continue
            species, unit = _split_unit(table.text(table.header, position))
            if not species or name == "unnamed_0":
                self._check_unnamed(position)
            elif (word := key(species)) in ("rate", "concentration"):
                raise table.error(table.header, f"there is a {word} but no species. {_EXPECTED}")
            else:
                if self.flow is not None and not _rate_unit(unit):
                    self.concentrations.add(position)
                self._note_value_unit(table.header, unit, position)
                columns.setdefault(species, []).append(position)
                table.only(columns[species], "same species")
        return {position: species for species, (position,) in columns.items()}

    def _check_unnamed(self, position: int) -> None:
        # Left of the times it is an index of row numbers.
        if position > (self.time or 0) and any(
            readings(row.cells[position]) for row in self.table.rows
        ):
            raise self.table.error(
                self.table.header, f"column {position + 1} has rates but no name. Name its species."
            )

    def _long_column(self) -> dict[int, str]:
        table, (column, unit) = self.table, self._named_column(_RATE_HEADER, "rate")
        if column is None and self.flow is not None:
            column, unit = self._named_column(_CONCENTRATION_HEADER, "concentration")
            self.concentrations = set() if column is None else {column}
        if column is None:
            other = " or 'concentration'" * (self.flow is not None)
            raise table.error(table.header, f"no column is named 'rate'{other}. {_EXPECTED}")
        self._note_value_unit(table.header, unit, column)
        return {column: ""}

    def _note_time_unit(self, row: Row, text: str) -> None:
        if (unit := time_unit(text)) is None:
            raise self.table.error(
                row, f"the unit of time {shown(text)} is unknown. Use s, min, h or d."
            )
        self._note(row, "time_unit", unit)

    def _note_flow_unit(self, text: str) -> None:
        if is_gap(text):
            return
        if (time := time_of_flow(text)) is None:
            raise self.table.error(
                self.table.header,
                f"the flow is in {shown(text)}. Give it in litres per time, such as L/h.",
            )
        self._note_time_unit(self.table.header, time)

    def _note_value_unit(self, row: Row, text: str, column: int) -> None:
        if is_gap(text):
            return
        if column in self.concentrations:
            if (amount := amount_of_concentration(text)) is None:
                raise self.table.error(
                    row, f"{shown(text)} is not an amount per litre, such as mM or mmol/L."
                )
        elif match := _rate_unit(text):
            amount = match[1]
            self._note_time_unit(row, match[2] or match[3])
        else:
            raise self.table.error(
                row,
                f"{shown(text)} is not an amount per time, such as mmol/h. Name a column of L/h "
                "'flow' and give concentrations, or multiply a rate per litre by the volume.",
            )
        self._note(row, "amount_unit", amount.replace("μ", "u"))

    def _note(self, row: Row, kind: str, unit: str) -> None:
        if self.units.setdefault(kind, unit) != unit:
            raise self.table.error(
                row,
                f"the table mixes the units {self.units[kind]} and {unit}. "
                "Give all times and rates in the model's units.",
            )

    def changes(self) -> Iterator[_Change]:
        """Yield each rate in the table, with its species and times."""
        for row in self.table.rows:
            period = None
            for species, rate, flow in self._wide(row) if self.species is None else self._long(row):
                start, end = period = period or self._period(row)
                yield _Change(species, start, rate, end, row, flow)

    def _wide(self, row: Row) -> Iterator[tuple[str, float, float]]:
        """Yield each value of a row as if it were a rate, since each holds on its own."""
        for column, species in (*self.rates.items(), (self.flow, _THE_FLOW)):
            if (value := self._value(row, column, species)) is not None:
                yield species, value, 0.0

    def _long(self, row: Row) -> Iterator[tuple[str, float, float]]:
        """Yield the species, rate and flow of a row that is no gap."""
        table, (column,) = self.table, self.rates
        species = table.text(row, self.species)
        value, flow = self._value(row, column, species), self._value(row, self.flow, species)
        if value is None and flow is None:
            return
        if not species:
            raise table.error(row, "there is a rate but no species. Fill it in.")
        if value is None and flow:
            raise table.error(row, f"there is a flow but no {self._quantity(column)}. Fill it in.")
        if self.concentrations and flow is None:
            raise table.error(row, "there is a concentration but no flow. Fill it in.")
        value, flow = value or 0.0, flow or 0.0
        yield species, value * flow if self.concentrations else value, flow

    def _quantity(self, column: int | None) -> str:
        return "concentration" if column in self.concentrations else "feed rate"

    def _value(self, row: Row, column: int | None, species: str) -> float | None:
        what = f"the {self._quantity(column)} of {shown(species)}"
        what = "the flow" if column == self.flow else what
        value = self.table.number(row, column, what)
        return None if value is None else non_negative(value, f"{self.table.where(row)}: {what}")

    def _period(self, row: Row) -> tuple[float, float | None]:
        """Read what the rates of a row have in common."""
        table = self.table
        if (start := self._time(row, self.time, "the time")) is None:
            raise table.error(row, "there is a rate but no time. Fill it in.")
        if unit := table.text(row, self.unit):
            for column in self.rates:
                self._note_value_unit(row, unit, column)
        start = non_negative(start, f"{table.where(row)}: the time")
        return start, self._time(row, self.end, "the end")

    def _time(self, row: Row, column: int | None, what: str) -> float | None:
        cell = "" if column is None else row.cells[column]
        if isinstance(cell, datetime.date | datetime.timedelta) or ":" in str(cell):
            raise self.table.error(
                row,
                f"{what} is {shown(cell)}. Give the time since the start as a number in the "
                "model's unit, such as 1.5 for 1:30 h.",
            )
        return self.table.number(row, column, what)
