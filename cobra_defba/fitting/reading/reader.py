"""Reading a measured time course."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from ... import _checks
from ...errors import FileFormatError, InputError
from ...io.tables.cells import shown
from ...io.tables.files import TableSource
from ...io.tables.measured import MeasuredCells, Time
from ...io.tables.sheets import Row
from ...io.tables.units import unit_named
from ...model import DefbaModel
from ..measurements import Measurements
from . import doubts
from .labels import Label, Labels
from .layout import Layout, Series, measurement_table
from .names import Names
from .scales import model_unit, value_scale


def read_measurements(
    table: TableSource,
    model: DefbaModel,
    *,
    columns: Mapping[str, str | None] | None = None,
    od_factor: float | None = None,
) -> Measurements:
    """Read the concentrations that were measured in a culture, into a model's ids and units.

    Parameters
    ----------
    table : path or DataFrame
        CSV, TSV or xlsx. It has a column "time", and either a column for each variable or the
        columns "variable" and "value". A variable is "biomass", "OD", an external by its id or
        name, or a macromolecule by its id. Headings may add a unit, a replicate or "sd", as in
        "Glucose (g/L)", "OD_2" and "glucose_sd". Numbers with no unit are in the model's
        time, mass/L and amount/L.
    model : DefbaModel
        It gives the ids, the units and the molar masses.
    columns : mapping, optional
        What a heading or a variable's name stands for, as in ``{"Glc": "glc__D_e", "Zeit":
        "time (min)"}``, or None to leave it out. Its own unit holds unless another is given.
    od_factor : float, optional
        The biomass at an optical density of 1, in the model's mass/L. An OD needs it.

    Returns
    -------
    Measurements
        Its ``notes`` say what was matched, converted and left out.

    Raises
    ------
    FileFormatError
        If a column matches nothing, or the table can be read in more than one way.
    """
    if not isinstance(model, DefbaModel):
        raise InputError(f"model must be a DefbaModel, not a {type(model).__name__}.")
    if od_factor is not None:
        od_factor = _checks.positive(od_factor, "od_factor")
    labels = Labels(Names(model), columns)
    layout = Layout(measurement_table(table, labels), labels)
    reader = _Reader(layout, model, od_factor)
    rows = [row for series in layout.series for row in reader.rows(series)]
    if not rows:
        raise FileFormatError(
            f"{layout.table.name}: there is no measured value. Fill in the table. A workbook's "
            "formulas have no values until a spreadsheet program has saved it."
        )
    frame = pd.DataFrame(rows, columns=["variable", "time", "value", "sd"])
    unsure = [*reader.doubts(), *doubts.of_layout(layout), *doubts.of_values(frame)]
    if labels.unused:
        unsure.append(
            f"The table has no {_checks.listing(map(repr, sorted(labels.unused)))} to map."
        )
    for doubt in unsure:
        _checks.warn(doubt)
    order = {variable: place for place, variable in enumerate(frame["variable"].unique())}
    frame = frame.assign(place=frame["variable"].map(order)).sort_values(["place", "time"])
    frame = frame.drop(columns="place").reset_index(drop=True)
    notes = [*reader.notes(), *layout.notes, *unsure]
    return Measurements(frame, notes, model.units)


class _Reader:
    """Turns the cells of a layout into numbers in the model's units."""

    def __init__(self, layout: Layout, model: DefbaModel, od_factor: float | None) -> None:
        self._layout, self._model, self._od_factor = layout, model, od_factor
        used = (i for one in layout.series for i in (one.time, one.value, one.sd) if i is not None)
        self._cells = MeasuredCells(layout.table, used)
        self._notes: list[str] = []
        self._marks = Counter[str]()
        self._times: list[Time] = []
        self._doubts: list[str] = []
        self._check_units()

    def rows(self, series: Series) -> Iterator[tuple[str, float, float, float]]:
        """Yield the variable, time, value and sd of each cell that has a value."""
        label, table = series.label, self._layout.table
        scale, note = self._scale(label)
        is_plain = label.heading.name == label.variable
        if note or not is_plain:
            facts = [f"is {label.variable}"] * (not is_plain) + [note] * bool(note)
            self._notes.append(f"{shown(label.text)}{':' * is_plain} {', '.join(facts)}.")
        sd_scale = scale
        if series.sd is not None and (unit := self._layout.columns[series.sd].heading.unit):
            own = replace(label.heading, unit=unit)
            sd_scale = self._scale(
                replace(self._layout.columns[series.sd], variable=label.variable, heading=own)
            )[0]
            if not label.heading.unit and sd_scale != scale:
                raise self._error(
                    f"{shown(label.text)} has no unit, but its sd is in {unit}. Give both."
                )
        first = len(self._times)
        for row in series.rows:
            value, sd, mark = self._cells.value(row, series.value, shown(label.text))
            self._marks[mark] += 1
            if math.isnan(value):
                continue
            sd *= scale
            if series.sd is not None and math.isnan(sd):
                sd = sd_scale * self._sd(row, series.sd, f"the sd of {shown(label.text)}")
            if sd < 0:
                raise table.error(row, f"the sd of {shown(label.text)} is negative. Correct it.")
            self._marks.update(["zero sd"] * (sd == 0) + ["negative"] * (value < 0))
            value *= scale / 2 if mark == "below" else scale
            yield label.variable, self._time(row, series.time), value, sd or math.nan
        self._doubts += doubts.of_times(self._layout, self._times[first:])

    def notes(self) -> list[str]:
        """Return what was converted, and how many cells were no plain numbers."""
        marks = self._marks.copy()
        meanings = {
            "below": "Values under a detection limit, taken as half of it",
            "zero sd": "Standard deviations of 0, taken as not known",
            "negative": "Negative values, kept",
        }
        counted = [f"{text}: {n}." for mark, text in meanings.items() if (n := marks.pop(mark, 0))]
        if gaps := [f"{n} of {shown(mark)}" for mark, n in marks.items() if mark]:
            counted.append(f"Cells with no value, left out: {_checks.listing(gaps)}.")
        return [*dict.fromkeys(self._notes), *counted]

    def doubts(self) -> list[str]:
        """Refuse times that may be read wrongly, and return what else to warn of."""
        if len({time.seconds is None for time in self._times}) > 1:
            raise self._error("some times have a unit and others none. Give all of them one.")
        if min((time.number for time in self._times if time.is_clock), default=0) >= 3600:
            raise self._error(
                "the times may be those of the day, as none is in the first hour. "
                "Give the time since the start as a number, such as 1.5 for 1:30 h."
            )
        series, found = self._layout.series, list(dict.fromkeys(self._doubts))
        if self._od_factor is not None and not any(map(_wavelength, series)):
            found.append(
                "od_factor is not used, as no column is an OD. If one is, give "
                "columns={heading: 'OD'}."
            )
        return found

    def _error(self, message: str) -> FileFormatError:
        return self._layout.table.error(self._layout.table.header, message)

    def _scale(self, label: Label) -> tuple[float, str]:
        try:
            return value_scale(self._model, label, self._od_factor)
        except InputError as error:
            raise self._error(str(error)) from None

    def _check_units(self) -> None:
        """Refuse a variable whose columns may not be on one scale, or hold the same data twice."""
        if len({nm for one in self._layout.series if (nm := _wavelength(one) or 0) > 1}) > 1:
            raise self._error(
                "there are optical densities at several wavelengths, but one factor. "
                "Keep one, and leave out the others with columns={heading: None}."
            )
        by_variable = defaultdict(list)
        for one in self._layout.series:
            if not _wavelength(one):
                by_variable[one.label.variable].append(one)
        units = self._model.units
        for variable, series in by_variable.items():
            stated = {unit_named(one.label.heading.unit) for one in series}
            places = {(one.value, one.time) for one in series if not one.label.heading.replicate}
            is_twice = len(places) > len({time for _, time in places})
            if len(stated) > 1 and (
                None in stated or is_twice or not (units.amount and units.mass)
            ):
                names = dict.fromkeys(one.label.heading.unit or "no unit" for one in series)
                raise self._error(
                    f"{variable} comes in several units ({_checks.listing(names)}). Give all its "
                    "values the same unit, or leave out a column with columns={heading: None}."
                )

    def _sd(self, row: Row, column: int, what: str) -> float:
        number, after_sign, _ = self._cells.value(row, column, what)
        return after_sign if math.isnan(number) else number

    def _time(self, row: Row, column: int) -> float:
        stated, own = self._layout.columns[column].heading.unit, self._model.units.time
        unit = unit_named(stated)
        if re.fullmatch(r"h+:mm(:ss)?", stated.lower()):
            unit = unit_named("h")
        elif stated == own and unit is None:
            stated = ""
        if stated and (unit is None or unit.kind != "time"):
            raise self._error(f"the unit of time {shown(stated)} is unknown. Use s, min, h or d.")
        time = self._cells.time(row, column, unit.size if unit else None)
        self._times.append(time)
        if time.seconds is None:
            return time.number
        if not own and unit and time.seconds == unit.size == self._times[0].seconds:
            self._notes.append(f"Times in {stated} are taken as they are: the model has no unit.")
            return time.number
        try:
            size = model_unit(self._model, "time")
        except InputError as error:
            raise self._layout.table.error(row, str(error)) from None
        if time.seconds == size:
            return time.number
        self._notes.append(f"Times are converted to {own}.")
        return time.number * time.seconds / size


def _wavelength(series: Series) -> float | None:
    """Return the nm of an optical density, 1 if it states none, and None for anything else."""
    unit = unit_named(series.label.heading.unit)
    return unit.size or 1.0 if unit and unit.kind == "optical" else None
