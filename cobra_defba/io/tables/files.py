"""Finding a table in a file or a DataFrame, and writing one."""

from __future__ import annotations

import math
import numbers
import os
import re
from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ..._checks import listing
from ..._files import PathLike, atomic_path, read_bytes
from ...errors import FileFormatError, InputError, LimitError
from ..text import MAX_TEXT_BYTES, decode
from .cells import readings, shown
from .sheets import NEEDS_ESCAPE, Row, check_size, frame_rows, text_rows, workbook_sheets
from .table import Table

TableSource: TypeAlias = PathLike | pd.DataFrame
IsHeader = Callable[[list[Any]], bool]

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
MAX_TITLE_ROWS = 100
_SEPARATORS = "\t;,|"
_XLSX_MAGIC, _XLS_MAGIC = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_EXCEL_SHAPE, _EXCEL_CELL_LENGTH = (2**20, 2**14), 32_767
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def load(source: TableSource, what: str) -> tuple[str, str | dict[str, list[Row]]]:
    """Return a source's name, and its text or else the rows of each of its sheets."""
    if isinstance(source, pd.DataFrame):
        name = f"the {what} table"
        return name, {"": frame_rows(source, name)}
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"The {what} table must be a path or a DataFrame, not a {type(source).__name__}."
        )
    name, data = str(source), read_bytes(source, MAX_TEXT_BYTES)
    if data.startswith(_XLS_MAGIC):
        raise FileFormatError(
            f"{name}: this is an old xls workbook, or one with a password. Save it as xlsx or CSV."
        )
    return name, workbook_sheets(data, name) if data.startswith(_XLSX_MAGIC) else decode(data, name)


def find_table(
    name: str, content: str | dict[str, list[Row]], is_header: IsHeader, expected: str
) -> Table:
    """Return the table that starts at a header; ``expected`` describes one for the error."""
    if isinstance(content, str):
        table = _text_table(name, content, is_header)
        first = content.lstrip()[:100].partition("\n")[0]
    else:
        table = _sheet_table(name, content, is_header)
        first = next((", ".join(map(str, rows[0].cells)) for rows in content.values() if rows), "")
    if table is None:
        found = f"no header was found (it starts with {shown(first)})" if first else "it is empty"
        raise FileFormatError(f"{name}: {found}. {expected}")
    return table


def _header_position(rows: Iterable[Row], is_header: IsHeader) -> int | None:
    found = [
        (row.comment, sum(cell != "" for cell in row.cells) < 2, position)
        for position, row in enumerate(islice(rows, MAX_TITLE_ROWS + 1))
        if is_header(row.cells)
    ]
    # A comment or a lone title may name a column too; it is the header only if nothing else is.
    return min(found)[-1] if found else None


def _text_table(name: str, text: str, is_header: IsHeader) -> Table | None:
    check_size(name, text.count("\n"), max(map(text.count, _SEPARATORS)))
    for separator in _SEPARATORS + " ":
        if separator == " ":
            check_size(name, 0, text.count(" "))
        position = _header_position(text_rows(text, separator, name, strict=False), is_header)
        if position is None:
            continue
        table = _split(name, list(text_rows(text, separator, name)), position, separator)
        if separator != " " or _is_aligned(table):
            _check_widths(table)
            return _padded(table)
    return None


def _is_aligned(table: Table) -> bool:
    # Between spaces an empty cell leaves no trace, so only full rows can be trusted.
    return {len(row.cells) for row in table.rows} == {len(table.header.cells)}


def _sheet_table(name: str, sheets: dict[str, list[Row]], is_header: IsHeader) -> Table | None:
    tables = {
        title: _split(f"{name}, sheet {title!r}" if len(sheets) > 1 else name, rows, position)
        for title, rows in sheets.items()
        if (position := _header_position(rows, is_header)) is not None
    }
    if len(tables) > 1:
        raise FileFormatError(
            f"{name}: several sheets hold such a table ({listing(map(repr, tables))}). Hide or "
            "delete the others, or pass pandas.read_excel(path, sheet_name=...)."
        )
    return _padded(*tables.values()) if tables else None


def _split(name: str, rows: list[Row], position: int, separator: str = "") -> Table:
    header = rows[position]
    # Joined files repeat the header.
    body = [row for row in rows[position + 1 :] if not row.comment and row.cells != header.cells]
    return Table(name, header, body, rows[:position], separator)


def _check_widths(table: Table) -> None:
    header = table.header.cells
    named = max(position for position, cell in enumerate(header, 1) if cell)
    for row in table.rows:
        for position, cell in enumerate(row.cells[named:], named):
            # A note may stand in a column with no name; a number there has slipped.
            if cell and (position >= len(header) or readings(cell)):
                raise table.error(
                    row,
                    f"{shown(cell)} is beyond the header's {named} columns. Name every column, "
                    f"and put quotes round a cell that holds {table.separator!r}"
                    + (
                        ", such as a number with a decimal comma." * (table.separator == ",") or "."
                    ),
                )


def _padded(table: Table) -> Table:
    width = len(table.header.cells)
    check_size(table.name, len(table.rows), len(table.rows) * width)
    for row in table.rows:
        row.cells.extend([""] * (width - len(row.cells)))
    return table


def write_table(frame: pd.DataFrame, path: PathLike, *, index: bool = False) -> None:
    """Write a .csv, .tsv or .xlsx file atomically, so that no spreadsheet runs its text."""
    suffix = Path(path).suffix.lower()
    if suffix not in TABLE_SUFFIXES:
        raise FileFormatError(f"{path}: a table's file name must end in .csv, .tsv or .xlsx.")
    with atomic_path(path) as temporary:
        if suffix == ".xlsx":
            _write_workbook(frame, temporary, index, str(path))
        else:
            separator = "," if suffix == ".csv" else "\t"
            with open(temporary, "w", encoding="utf-8", newline="") as file:
                _escaped_frame(frame).to_csv(file, sep=separator, index=index, lineterminator="\n")


def _escaped(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    # With Unix line ends the csv module leaves a lone CR unquoted, and it would start a row.
    text = cell.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if NEEDS_ESCAPE.match(text) else text


def _escaped_frame(frame: pd.DataFrame) -> pd.DataFrame:
    safe = frame.rename(index=_escaped, columns=_escaped)
    for axis in (safe.index, safe.columns):
        axis.names = [_escaped(name) for name in axis.names]
    for position, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, safe.iloc[:, position].astype(object).map(_escaped))
    return safe


def _write_workbook(frame: pd.DataFrame, path: Path, index: bool, name: str) -> None:
    import openpyxl  # slow to import, and seldom needed

    levels = range(frame.index.nlevels if index else 0)
    shape = (len(frame) + frame.columns.nlevels, len(levels) + frame.shape[1])
    if shape[0] > _EXCEL_SHAPE[0] or shape[1] > _EXCEL_SHAPE[1]:
        raise LimitError(
            f"{name}: {shape[0]:,} rows by {shape[1]:,} columns do not fit in a sheet, which "
            f"holds {_EXCEL_SHAPE[0]:,} by {_EXCEL_SHAPE[1]:,}. Write a .csv file."
        )
    headers = [
        [*(frame.index.names[level] for level in levels), *frame.columns.get_level_values(depth)]
        for depth in range(frame.columns.nlevels)
    ]
    columns = [frame.index.get_level_values(level) for level in levels]
    columns += [values for _, values in frame.items()]
    rows = [[_sheet_value(v, name) for v in row] for row in (*headers, *zip(*columns, strict=True))]

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()

    def as_text(text: str) -> Any:
        cell = openpyxl.cell.WriteOnlyCell(sheet, text)
        cell.data_type = "s"  # openpyxl takes "=..." for a formula and "#N/A" for an error
        return cell

    with open(path, "wb") as file:
        for row in rows:
            sheet.append([as_text(value) if isinstance(value, str) else value for value in row])
        book.save(file)


def _sheet_value(value: Any, name: str) -> Any:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    if pd.api.types.is_bool(value):
        return bool(value)
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return value
    text = str(value)
    if len(text) > _EXCEL_CELL_LENGTH or _NOT_IN_XML.search(text):
        raise FileFormatError(
            f"{name}: a workbook cannot hold {shown(text)}, which has a control character or "
            f"over {_EXCEL_CELL_LENGTH:,} characters. Write a .csv file."
        )
    return text
