"""Delimited text, workbooks and DataFrames as numbered rows of cells, under size limits."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from ...errors import DefbaError, FileFormatError, LimitError
from ..text import MAX_TEXT_BYTES

MAX_ROWS = 250_000
MAX_COLUMNS = 2**14
MAX_CELLS = 5_000_000
_EXCEL_ROWS = 2**20

# Text that a spreadsheet would run, or that would read back as a comment, is written behind an
# apostrophe. Text that looks escaped already gets another, so that reading undoes it exactly.
NEEDS_ESCAPE = re.compile(r"'*\s*[=+\-@#]")
# A spreadsheet's error, such as #DIV/0! or #N/A, is a cell that went wrong and not a comment.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]\s*$|N/A\s*$)")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\u00ad"))


class Row(NamedTuple):
    """A row that is not empty. An empty cell is ``""``, and text is trimmed."""

    line: int
    cells: list[Any]
    comment: bool = False


def check_size(name: str, rows: int, cells: int, columns: int = 0) -> None:
    """Refuse a table with too many rows, cells or columns."""
    limits = {"rows": MAX_ROWS, "cells": MAX_CELLS, "columns": MAX_COLUMNS}
    for size, (what, limit) in zip((rows, cells, columns), limits.items(), strict=True):
        if size > limit:
            raise LimitError(
                f"{name}: the table is over the limit of {limit:,} {what}. "
                "Keep only the rows and columns that the model needs."
            )


def text_rows(text: str, separator: str, name: str, *, strict: bool = True) -> Iterator[Row]:
    """Yield the rows of delimited text, each with the line that it starts on."""
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))
    if separator == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for raw in reader:
            check_size(name, 0, 0, len(raw))
            cells = [_unescaped(_clean(cell)) for cell in raw]
            if any(cells):
                yield Row(line, cells, comment=bool(_COMMENT.match(raw[0])))
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise FileFormatError(
                f"{name}, line {line}: a quotation mark is unmatched or a cell is too long "
                f'({error}). Quote whole cells, and write a quotation mark inside one as "".'
            ) from None


def frame_rows(frame: pd.DataFrame, name: str) -> list[Row]:
    """Return a DataFrame's header as row 0 and its rows from 1, with an index that holds data."""
    check_size(name, len(frame), frame.size, frame.shape[1])
    columns = [
        (level or "", frame.index.get_level_values(position))
        for position, level in enumerate(frame.index.names)
        if level not in frame.columns
        and (level or not pd.api.types.is_integer_dtype(frame.index.get_level_values(position)))
    ]
    columns += frame.items()
    header = [label for label, _ in columns]
    body = zip(*(values for _, values in columns), strict=True)
    rows = _filled_rows(enumerate([header, *body]))
    # A file of ours that pandas has read still holds its escapes.
    return [Row(row.line, [_unescaped(cell) for cell in row.cells]) for row in rows]


def workbook_sheets(data: bytes, name: str) -> dict[str, list[Row]]:
    """Return the rows of each visible sheet of an xlsx file; formulas give their saved values."""
    import openpyxl  # slow to import, and seldom needed

    try:
        _check_archive(data, name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: _filled_rows(_sheet_values(sheet, name)) for sheet in sheets}
    except DefbaError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise FileFormatError(
            f"{name}: this is not a readable xlsx workbook ({error}). Save it as xlsx or CSV."
        ) from None


def _check_archive(data: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_TEXT_BYTES:
            raise LimitError(
                f"{name}: the workbook is over the limit of {MAX_TEXT_BYTES // 2**20} MiB when "
                "unpacked. Save the one sheet that is needed as CSV."
            )
        tags = 0
        for part in archive.infolist():
            with archive.open(part) as file:
                content = file.read(part.file_size)
            if b"<!DOCTYPE" in content.replace(b"\0", b"") and part.filename.endswith(".xml"):
                raise FileFormatError(
                    f"{name}: the workbook declares XML entities, which no spreadsheet program "
                    "does. Save it again as xlsx or CSV."
                )
            tags += content.count(b"<")
    if tags > MAX_CELLS:
        raise LimitError(
            f"{name}: the workbook is over the limit of {MAX_CELLS:,} XML tags. "
            "Save the one sheet that is needed as CSV."
        )


def _sheet_values(sheet: Any, name: str) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # some programs write a wrong size, which would cut the sheet short
    rows = cells = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        # A row may claim any number, and openpyxl yields every empty row before it.
        if values or line > _EXCEL_ROWS:
            rows += any(value is not None for value in values)
            cells += len(values)
            check_size(name, rows if line <= _EXCEL_ROWS else line, cells, len(values))
            yield line, values


def _filled_rows(rows: Iterable[tuple[int, Iterable[Any]]]) -> list[Row]:
    cleaned = (Row(line, list(map(_clean, row))) for line, row in rows)
    return [row for row in cleaned if any(cell != "" for cell in row.cells)]


def _clean(cell: Any) -> Any:
    if isinstance(cell, str):
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
        return cell.strip()
    if pd.api.types.is_list_like(cell):
        return " ".join(map(str, cell))
    return "" if pd.isna(cell) else cell


def _unescaped(cell: Any) -> Any:
    escaped = isinstance(cell, str) and cell.startswith("'") and NEEDS_ESCAPE.match(cell)
    return cell[1:] if escaped else cell
