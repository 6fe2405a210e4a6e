"""How a table of measurements is laid out: which cells hold what, and when."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ..._checks import listing
from ...errors import FileFormatError, InputError
from ...io.tables.cells import is_gap, key, readings, shown
from ...io.tables.files import TableSource, find_table, load
from ...io.tables.headings import heading_readings
from ...io.tables.measured import is_missing
from ...io.tables.sheets import Row
from ...io.tables.table import Table
from ...io.tables.units import unit_named
from .labels import Label, Labels

_EXPECTED = (
    "Measurements need a column 'time', and either one column for each variable or the columns "
    "'variable' and 'value'. If the times have another heading, give columns={heading: 'time'}; "
    "if they are a DataFrame's index, name it 'time'; if they run across, transpose the table."
)
_SPREADS = ("sd", "sem")
_MEAN_AND_SD = re.compile(r"\d\s*(±|\+/?-)")
_NUMBER = re.compile(r"[<\s+.,-]*\d")


@dataclass(frozen=True)
class Series:
    """The cells of one variable in one column and one unit. Numbers are positions of columns."""

    label: Label
    rows: list[Row]
    value: int
    time: int
    sd: int | None = None


def measurement_table(source: TableSource, labels: Labels) -> Table:
    """Find the table, and join a header of two rows into one."""
    if isinstance(source, pd.Series):
        source = source.to_frame()
    if isinstance(source, pd.DataFrame) and source.index.names == [None]:
        # Whole numbers may be what is left of the row numbers.
        has_times = any(labels.is_time(str(heading)) for heading in source.columns)
        if source.index.dtype.kind in "fm" and not has_times:
            source = source.rename_axis("time")

    def is_header(cells: list[Any]) -> bool:
        named = [str(cell) for cell in cells if cell != ""]
        # "Time,10:32" above the table is a note on the run.
        has_values = any(re.fullmatch(r"[\d\s.,:/+-]+([AP]M)?", cell) for cell in named[1:2])
        return len(named) > 1 and not has_values and any(map(labels.is_time, named))

    table = find_table(*load(source, "measurement"), is_header, _EXPECTED)
    while table.rows and _is_subheader(table.rows[0]):
        table = replace(table, header=_joined(table.header, table.rows[0]), rows=table.rows[1:])
    return table


def _is_subheader(row: Row) -> bool:
    """Tell whether a row holds no numbers, but units or words such as "mean"."""
    cells = [cell for cell in row.cells if not is_gap(cell)]
    is_text = all(isinstance(cell, str) and not _NUMBER.match(cell) for cell in cells)
    return is_text and any(unit_named(cell) or _is_nameless(cell) for cell in cells)


def _is_nameless(text: str) -> bool:
    return any(not heading.name for heading in heading_readings(text))


def _joined(header: Row, below: Row) -> Row:
    cells, last = [], ""
    for above, cell in zip(header.cells, below.cells, strict=False):
        # A merged cell has its text in the first of its columns.
        last = "" if is_gap(cell) and above == "" else str(above) or last
        stated = {unit_named(heading.unit) for heading in heading_readings(last)} - {None}
        if is_gap(cell) or unit_named(cell) in stated:
            cells.append(last)
        else:
            cells.append(f"{last} {cell if _is_nameless(cell) else f'({cell})'}".strip())
    return Row(header.line, cells)


class Layout:
    """The roles of a table's columns.

    Attributes
    ----------
    series : list of Series
        All that is to be read.
    columns : dict
        The label of each column that is not empty, by its position.
    notes : list of str
        What is left out, and what is taken for replicates.
    """

    def __init__(self, table: Table, labels: Labels) -> None:
        self.table, self._labels, self.notes = table, labels, list[str]()
        self._left_out: list[str] = []
        every = {i: self._read(table.header, str(x)) for i, x in enumerate(table.header.cells)}
        self.columns = self._filled(every)
        self._demote_lone_t()
        names = table.only(self._having("variable"), "variable's name")
        self._unit = table.only(self._having("unit"), "unit")
        series = self._wide() if names is None else self._long(names)
        self.series = [part for one in series for part in self._by_unit(one)]
        if self._left_out:
            self.notes.append(f"Left out: {listing(map(shown, self._left_out), 20)}.")

    def _read(self, row: Row, text: str) -> Label:
        try:
            return self._labels.read(text)
        except InputError as error:
            raise self.table.error(row, str(error)) from None

    def _filled(self, labels: dict[int, Label]) -> dict[int, Label]:
        """Drop the columns that are ignored or empty. An empty one may still place its sd."""
        kept = {}
        for i, label in labels.items():
            is_empty = all(is_missing(row.cells[i]) for row in self.table.rows)
            is_idle = is_empty and (not label.text or label.role == "unknown")
            if label.role in ("ignored", "note") or is_idle:
                self._left_out += [label.text] * bool(label.text)
                label = replace(label, role="ignored")
            elif not label.text and not label.is_mapped:
                label = replace(label, role="unknown" if i else "sample")
            elif any(_MEAN_AND_SD.search(str(row.cells[i])) for row in self.table.rows):
                # Under "glucose ± SD" stand both.
                label = replace(label, heading=replace(label.heading, statistic=""))
            kept[i] = label
        return kept

    def _demote_lone_t(self) -> None:
        """Beside a column that is plainly the time, T is something else."""
        times = {i: self.columns[i] for i in self._having("time")}
        if any(label.heading.name.lower() != "t" for label in times.values()):
            for i, label in times.items():
                if label.text == "T" and not label.is_mapped:
                    self.columns[i] = replace(label, role="unknown")

    def _having(self, *roles: str) -> list[int]:
        return [i for i, label in self.columns.items() if label.role in roles]

    def _error(self, message: str) -> FileFormatError:
        return self.table.error(self.table.header, message)

    def _wide(self) -> list[Series]:
        self._give_spreads_their_names()
        self._check_the_rest(self._having("unknown", "sample", "value"), None)
        by_variable = defaultdict(list)
        for i in self._having("measured"):
            by_variable[self.columns[i].variable].append(i)
        if not by_variable:
            raise self._error(f"no column holds a measurement. {_EXPECTED}")
        series = [one for columns in by_variable.values() for one in self._paired(columns)]
        self._check_unit_column(series)
        if idle := set(self._having("time")) - {one.time for one in series}:
            self._check_idle_times(idle)
        return series

    def _long(self, names: int) -> list[Series]:
        table = self.table
        table.only(self._having("time"), "time")
        if not (values := self._having("value")):
            raise self._error(
                "there is a column of variables, but none named 'value'. Give columns={heading: "
                f"'value'}}, or for a wide table columns={{{self.columns[names].text!r}: None}}."
            )
        self._check_the_rest(self._having("unknown", "sample"), names)
        if wide := self._having("measured"):
            text = self.columns[wide[0]].text
            raise self._error(
                f"{shown(text)} is a variable with a column of its own, in a table with a column "
                f"of variables. Use one form, or leave it out with columns={{{text!r}: None}}."
            )
        blocks = defaultdict(list)
        for row in table.rows:
            if not all(is_gap(row.cells[i]) for i in values):
                blocks[table.text(row, names)].append(row)
        if "" in blocks:
            raise table.error(blocks[""][0], "there is a value but no variable. Fill it in.")
        labels = {text: self._read(rows[0], text) for text, rows in blocks.items()}
        self._left_out += [text for text, label in labels.items() if label.role == "ignored"]
        if unknown := [x for x in labels.values() if x.role not in ("measured", "ignored")]:
            raise table.error(blocks[unknown[0].text][0], self._unmatched(unknown))
        labels = {text: label for text, label in labels.items() if label.role == "measured"}
        for text, label in labels.items():
            if label.heading.statistic in _SPREADS:
                raise table.error(
                    blocks[text][0],
                    f"{shown(text)} is a spread in a row of its own. Put it in a column 'sd' "
                    f"beside its value, or leave it out with columns={{{text!r}: None}}.",
                )
        for variable in dict.fromkeys(label.variable for label in labels.values()):
            self._check_replicates([x for x in labels.values() if x.variable == variable])
        return [
            replace(one, rows=blocks[text], label=self._with_unit(label, one.label.heading.unit))
            for one in self._paired(values)
            for text, label in labels.items()
        ]

    def _give_spreads_their_names(self) -> None:
        """Let a column that is called just "SD" belong to the one before it."""
        for i, label in self.columns.items():
            before = self.columns.get(i - 1)
            if label.role == "value" and label.heading.statistic in _SPREADS and before:
                if before.role == "measured":
                    self.columns[i] = replace(label, role="measured", variable=before.variable)
                elif before.role == "ignored" and before.is_mapped:
                    self.columns[i] = replace(label, role="ignored")
                    self._left_out.append(label.text)

    def _check_the_rest(self, columns: list[int], names: int | None) -> None:
        """Leave out the columns that only describe the culture or count rows; refuse others."""
        rows, unknown = self.table.rows, []
        marks = [i for i in (*self._having("time", "replicate"), names) if i is not None]
        repeats = len({tuple(row.cells[i] for i in marks) for row in rows}) < len(rows)
        for i in columns:
            label, cells = self.columns[i], [r.cells[i] for r in rows if not is_missing(r.cells[i])]
            distinct = list(dict.fromkeys(cells))
            is_text = not any(_NUMBER.match(str(cell)) for cell in distinct)
            counts = label.role == "sample" and (not repeats or _counts_rows(cells))
            describes = len(distinct) <= 1 and (is_text or names is not None)
            if (counts or describes) and not any(map(_is_unit, [*distinct[:1], label.text])):
                self._left_out += [label.text] * bool(label.text)
            elif not label.text:
                raise self._error(f"column {i + 1} has values but no heading. Name it.")
            elif is_text or names is not None or label.role == "sample":
                raise self._error(
                    f"the column {shown(label.text)} ({listing(map(shown, distinct), 3)}) may tell "
                    "cultures or units apart. Give one culture's rows at a time, with units in "
                    "the headings or a column 'unit'. If it does not matter, leave it out with "
                    f"columns={{{label.text!r}: None}}."
                )
            else:
                unknown.append(label)
        if unknown:
            is_long = any(label.role == "value" for label in unknown)
            hint = " A column of values needs a column 'variable' to say what they are."
            raise self._error(self._unmatched(unknown) + hint * is_long)

    def _unmatched(self, labels: list[Label]) -> str:
        texts = list(dict.fromkeys(label.text for label in labels))
        near = {text: self._nearest(text) for text in texts[:10]}
        return (
            f"nothing in the model's medium or biomass matches {listing(map(shown, texts), 10)}. "
            f"Map each to an id, or to None to leave it out, as in columns={near!r}."
        )

    def _nearest(self, text: str) -> str | None:
        guesses = (self._labels.names.nearest(h.name) for h in heading_readings(text) if h.name)
        return next(filter(None, guesses), None)

    def _paired(self, columns: list[int]) -> list[Series]:
        """Give each column of one variable's values its times and its standard deviations."""
        labels = self.columns
        spreads = [i for i in columns if labels[i].heading.statistic in _SPREADS]
        values = [i for i in columns if i not in spreads]
        single = [i for i in values if labels[i].heading.replicate]
        if len(single) > 1:
            # Their mean would count them twice.
            means = [i for i in values if labels[i].heading.statistic and i not in single]
            self._left_out += [labels[i].text for i in means]
            values = [i for i in values if i not in means]
        if not values:
            raise self._error(
                f"{shown(labels[spreads[0]].text)} has no column of values to go with."
            )
        self._check_replicates([labels[i] for i in values])
        sds = self._spreads_of(values, spreads)
        for i in spreads:
            if labels[i].heading.statistic == "sem":
                self.notes.append(f"{shown(labels[i].text)} is taken as the sd of its mean.")
        return [Series(labels[i], self.table.rows, i, self._time_of(i), sds.get(i)) for i in values]

    def _spreads_of(self, values: list[int], spreads: list[int]) -> dict[int, int]:
        marks = {i: self.columns[i].heading.replicate for i in (*values, *spreads)}
        by_mark = {marks[i]: i for i in values}
        if not spreads:
            return {}
        # pandas numbers every "SD" but the first, whatever it belongs to.
        is_common = not (marks[spreads[0]] and self.columns[spreads[0]].heading.name)
        if len(spreads) == 1 and is_common and len({self._time_of(i) for i in values}) == 1:
            return dict.fromkeys(values, spreads[0])
        is_named = all(self.columns[i].heading.name and marks[i] in by_mark for i in spreads)
        if (
            is_named
            and len(by_mark) == len(values)
            and len({marks[i] for i in spreads}) == len(spreads)
        ):
            return {by_mark[marks[i]]: i for i in spreads}
        if all(i - 1 in values for i in spreads):
            return {i - 1: i for i in spreads}
        texts = listing(shown(self.columns[i].text) for i in spreads)
        raise self._error(
            f"it is not clear which values {texts} belong to. Put each right after its values, "
            "and keep one measure of spread."
        )

    def _check_replicates(self, labels: list[Label]) -> None:
        """Refuse numbers that look more like conditions than replicates, as in OD_30, OD_37."""
        for label in (label for label in labels if label.heading.is_bare):
            mark = label.heading.replicate
            if (int(mark) if mark.isdigit() else ord(mark) - ord("@")) > len(labels) + 1:
                raise self._error(
                    f"the {mark} in {shown(label.text)} may name another culture or substance. If "
                    f"it is a replicate, give columns={{{label.text!r}: {label.heading.name!r}}}; "
                    "else map it to its id or to None."
                )
        if len(labels) > 1:
            self.notes.append(f"Replicates: {listing((shown(x.text) for x in labels), 12)}.")

    def _time_of(self, column: int) -> int:
        """Return the column of times that is named after this one, or else the one before it."""
        times, variable = self._having("time"), self.columns[column].variable
        own = [i for i in times if self.columns[i].variable == variable]
        choices = own or [i for i in times if not self.columns[i].variable]
        before = [i for i in choices if i < column]
        if len(choices) != 1 and not before:
            raise self._error(
                f"it is not clear which times {shown(self.columns[column].text)} belongs to. "
                "Put each column of times before its values."
            )
        return before[-1] if before else choices[0]

    def _check_unit_column(self, series: list[Series]) -> None:
        """Refuse a column of units amid the variables, which may be meant for only one."""
        if self._unit is None:
            return
        before = {one.label.variable for one in series if one.value < self._unit}
        for label in (one.label for one in series if one.value > self._unit):
            if before and label.variable not in before and not label.heading.unit:
                raise self._error(
                    f"it is not clear whether the column of units holds for {shown(label.text)} "
                    "too. Put each unit in its heading, as in 'glucose (g/L)'."
                )

    def _check_idle_times(self, idle: set[int]) -> None:
        for i in sorted(idle):
            label, after = self.columns[i], self.columns.get(i + 1)
            # The times of what is left out go with it, but of two in a row either may be meant.
            if not (label.variable or (after and after.role == "ignored" and after.is_mapped)):
                texts = listing(shown(self.columns[k].text) for k in self._having("time"))
                raise self._error(
                    f"several columns give the time ({texts}). Keep one, as with "
                    f"columns={{{label.text!r}: None}}, or put each before its own values."
                )
            self._left_out.append(label.text)

    def _by_unit(self, series: Series) -> list[Series]:
        """Split a series by what the column of units says."""
        blocks = defaultdict(list)
        for row in series.rows:
            if not is_gap(row.cells[series.value]) or self._unit is None:
                unit = self.table.text(row, self._unit)
                blocks["" if is_gap(unit) else unit].append(row)
        return [
            replace(series, rows=rows, label=self._with_unit(series.label, unit))
            for unit, rows in blocks.items()
        ]

    def _with_unit(self, label: Label, unit: str) -> Label:
        own = label.heading.unit
        ours, theirs = unit_named(own), unit_named(unit)
        if ours and theirs and ours.kind == "optical" and theirs.kind in ("optical", "arbitrary"):
            return label
        if own and unit and (ours or own) != (theirs or unit):
            # The user's word settles a unit that we do not know.
            if label.is_mapped and not theirs:
                return label
            raise self._error(f"{shown(label.text)} is both in {own} and in {unit}. Keep one.")
        return replace(label, heading=replace(label.heading, unit=own or unit))


def _counts_rows(cells: list[Any]) -> bool:
    return len(set(cells)) == len(cells) and all(map(readings, cells))


def _is_unit(cell: Any) -> bool:
    """Tell whether a cell names a unit, or says that its column does."""
    return isinstance(cell, str) and (unit_named(cell) is not None or "unit" in key(cell))
