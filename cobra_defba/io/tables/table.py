"""A table whose header has been found: its columns, and its cells as text or numbers."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from ..._checks import listing
from ...errors import FileFormatError
from .cells import is_gap, key, readings, shown
from .sheets import Row

# What pandas and spreadsheets put above an index.
INDEX_HEADERS = ("", "unnamed_0", "index")


@dataclass
class Table:
    """The rows under a header, padded to its width, and the title above it."""

    name: str
    header: Row
    rows: list[Row]
    title: list[Row] = field(default_factory=list)
    separator: str = ""
    _decimal_marks: set[str] = field(default_factory=set)

    @property
    def keys(self) -> list[str]:
        """The headers in the form they are looked up by."""
        return [key(cell) for cell in self.header.cells]

    def where(self, row: Row) -> str:
        """Name a row for a message."""
        if row.line == 0:
            return self.name
        return f"{self.name}, {'line' if self.separator else 'row'} {row.line}"

    def error(self, row: Row, message: str) -> FileFormatError:
        """Make the error for a fault in a row."""
        return FileFormatError(f"{self.where(row)}: {message}")

    def column(self, *names: str) -> int | None:
        """Return the position of the first of ``names`` that the header has."""
        keys = self.keys
        for name in names:
            if name in keys:
                return self.only([i for i, found in enumerate(keys) if found == name], name)
        return None

    def only(self, columns: list[int], what: str) -> int | None:
        """Return the one column that holds ``what``, if any, refusing several."""
        if len(columns) > 1:
            headers = listing(shown(self.header.cells[column]) for column in columns)
            raise self.error(
                self.header, f"several columns give the {what} ({headers}). Keep only one."
            )
        return columns[0] if columns else None

    def text(self, row: Row, column: int | None) -> str:
        """Return a cell as text, which is empty if the table has no such column."""
        cell = "" if column is None else row.cells[column]
        if isinstance(cell, datetime.date):
            raise self.error(
                row,
                f"a spreadsheet has turned a name into the date {cell:%Y-%m-%d}. "
                "Format the column as text and type the name again.",
            )
        # Spreadsheets and pandas hold a numeric id, such as an Entrez gene's, as a float.
        return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)

    def learn_decimal_mark(self, columns: Iterable[int | None]) -> None:
        """Note the marks in numbers that can be read only one way, such as 0,5 or 12.75."""
        cells = (row.cells[i] for i in columns if i is not None for row in self.rows)
        for values in map(readings, cells):
            if len(values) == 1:
                self._decimal_marks.update(values)

    def number(
        self, row: Row, column: int | None, what: str, *, thousands: bool = False
    ) -> float | None:
        """Return a cell's number, or None for a gap.

        ``thousands`` says that values are so large that the comma in 41,582 cannot be decimal.
        """
        if column is None or is_gap(cell := row.cells[column]):
            return None
        values = readings(cell)
        if not values:
            raise self.error(
                row,
                f"{what} is {shown(cell)}, which is not a number. "
                "Give one number, without a unit, or leave the cell empty.",
            )
        value, *others = values.values()
        if not others or others == [value] or math.isnan(value):
            return value
        if thousands and "," in cell:
            return values["."]
        if len(self._decimal_marks) == 1:
            return values[next(iter(self._decimal_marks))]
        # Semicolons between cells are the sign of a locale where a point groups thousands.
        if not self._decimal_marks and "." in cell and self.separator != ";":
            return values["."]
        small, large = sorted(values.values(), key=abs)
        raise self.error(
            row,
            f"{what} is {shown(cell)}, which may mean {small:g} or {large:g}. "
            f"Write {small:.4f} or {large:.0f}, and use one decimal mark throughout.",
        )


def skipped_frame(skipped: list[tuple[int, str, str]]) -> pd.DataFrame:
    """Tabulate the rows that gave no value."""
    return pd.DataFrame(skipped, columns=["row", "label", "reason"]).astype({"row": int})


def nothing_usable(name: str, what: str, skipped: list[tuple[int, str, str]]) -> FileFormatError:
    """Make the error for a table that gave no value."""
    if not skipped:
        return FileFormatError(f"{name}: there is no usable {what}; the table has no rows.")
    line, label, reason = skipped[0]
    return FileFormatError(
        f"{name}: there is no usable {what}; every row is a gap (row {line}, {shown(label)}: "
        f"{reason}). Fill in the values. A workbook's formulas have none until a spreadsheet "
        "program has saved it."
    )
