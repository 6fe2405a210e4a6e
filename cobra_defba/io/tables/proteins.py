"""Reading protein masses and sequences from UniProt tables, FASTA and the plain layout."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..._checks import positive
from ...errors import FileFormatError
from .cells import is_gap, key, shown
from .files import TableSource, find_table, load
from .masses import mass_column, mass_unit, read_mass
from .sheets import Row, check_size
from .table import INDEX_HEADERS, Table, nothing_usable, skipped_frame

_EXPECTED = (
    "A protein table needs a column 'gene' and one of 'mass_da', 'sequence' and 'subunits', "
    "unless it is a UniProt table with Mass or Sequence, or FASTA."
)
_NAME_HEADER = re.compile(
    r"(genes?|locus|locus_tag|orf|uniprot|accession|protein|entry)(_ids?)?|id"
    r"|entry_name|gene_names?(_.*)?|uniprot_accession|from"
)
_SEQUENCE_HEADERS = ("sequence", "seq", "protein_sequence", "aa_sequence")
_SUBUNIT_HEADERS = ("subunits", "subunit_count")
# A record starts the file, or follows a title and has nothing but letters on its next line.
_FASTA = re.compile(r"\A\s*>|^>.*\n\s*[A-Za-z]+\*? *$", re.MULTILINE)
_FASTA_RECORD = re.compile(r"^[ \t]*>(.*)", re.MULTILINE)
_FASTA_TAG = re.compile(r"(?:\bGN=|\[(?:gene|locus_tag|protein_id)=|\bgene:)([^\s\]]+)")
_UNIPROT_ID = re.compile(r"(?:sp|tr)\|([^|]+)\|(.*)", re.IGNORECASE)

_Entry = tuple[int, tuple[str, ...], float, str, float]


@dataclass(frozen=True, eq=False)
class ProteinTable:
    """The proteins of a table, not yet matched to a model.

    Attributes
    ----------
    rows : pandas.DataFrame
        ``row`` (line in the file), ``names`` (a tuple of the entry's gene names, loci and
        accessions), ``mass`` (of one chain, Da, or NaN), ``sequence`` (empty if unknown) and
        ``subunits`` (a count, or NaN).
    skipped : pandas.DataFrame
        ``row``, ``label`` and ``reason`` for each entry that says nothing usable.
    name : str
        What messages call the table.
    """

    rows: pd.DataFrame
    skipped: pd.DataFrame
    name: str


def read_proteins(source: TableSource) -> ProteinTable:
    """Read proteins from a DataFrame, or from CSV, TSV, xlsx or FASTA, gzipped or not."""
    name, content = load(source, "protein")
    if isinstance(content, str) and _FASTA.search(content[:100_000]):
        entries = _fasta_entries(content, name)
    else:
        table = find_table(name, content, _is_header, _EXPECTED)
        name, entries = table.name, _table_entries(table)
    usable, skipped = [], []
    for entry in entries:
        line, names, mass, sequence, subunits = entry
        if not names:
            skipped.append((line, "", "there is no gene name or accession"))
        elif math.isnan(mass) and not sequence and math.isnan(subunits):
            skipped.append((line, names[0], "there is no mass, sequence or subunit count"))
        else:
            usable.append(entry)
    if not usable:
        raise nothing_usable(name, "protein", skipped)
    rows = pd.DataFrame(usable, columns=["row", "names", "mass", "sequence", "subunits"])
    _refuse_nucleotides("".join(rows["sequence"]), name)
    return ProteinTable(rows, skipped_frame(skipped), name)


def _is_header(cells: list[Any]) -> bool:
    keys = [key(cell) for cell in cells]
    has_names = keys[0] in INDEX_HEADERS or any(map(_NAME_HEADER.fullmatch, keys))
    return has_names and any(
        name in _SEQUENCE_HEADERS + _SUBUNIT_HEADERS or mass_unit(cell) is not None
        for name, cell in zip(keys, cells, strict=True)
    )


def _table_entries(table: Table) -> list[_Entry]:
    name_columns = [i for i, name in enumerate(table.keys) if _NAME_HEADER.fullmatch(name)]
    # An unnamed first column is an index: of genes, or of row numbers beside named columns.
    if table.keys[0] in INDEX_HEADERS and not (
        name_columns and all(table.text(row, 0).isdigit() for row in table.rows)
    ):
        name_columns.insert(0, 0)
    masses = mass_column(table)
    sequences, subunits = table.column(*_SEQUENCE_HEADERS), table.column(*_SUBUNIT_HEADERS)
    table.learn_decimal_mark([masses, subunits])
    entries = []
    for row in table.rows:
        cells = [table.text(row, column) for column in name_columns]
        words = re.findall(r"[^\s;,/]+", " ".join(cell for cell in cells if not is_gap(cell)))
        names, label = tuple(dict.fromkeys(words)), words[0] if words else ""
        mass = read_mass(table, row, masses, label, gaps=False)
        text = table.text(row, sequences)
        sequence = "" if is_gap(text) else _sequence(text, table.where(row), label)
        entries.append((row.line, names, mass, sequence, _subunits(table, row, subunits, label)))
    return entries


def _subunits(table: Table, row: Row, column: int | None, label: str) -> float:
    what = f"the subunit count of {shown(label)}"
    value = table.number(row, column, what)
    if value is None:
        return math.nan
    if not positive(value, f"{table.where(row)}: {what}").is_integer():
        raise table.error(row, f"{what} is {value:g}; give a whole number.")
    return value


def _fasta_entries(text: str, name: str) -> list[_Entry]:
    check_size(name, text.count(">"), text.count("\n"))
    before, *parts = _FASTA_RECORD.split(text)
    line, entries = 1 + before.count("\n"), []
    for header, body in zip(parts[::2], parts[1::2], strict=True):
        names = _fasta_names(header)
        letters = re.sub(r"(?m)^[;#].*", "", body)
        sequence = _sequence(letters, f"{name}, line {line}", names[0] if names else "")
        entries.append((line, names, math.nan, sequence, math.nan))
        line += body.count("\n")
    return entries


def _fasta_names(header: str) -> tuple[str, ...]:
    names = header.split(maxsplit=1)[:1]
    if names and (match := _UNIPROT_ID.fullmatch(names[0])):
        names = list(match.groups())
    return tuple(dict.fromkeys(filter(None, names + _FASTA_TAG.findall(header))))


def _sequence(text: str, where: str, label: str) -> str:
    sequence = re.sub(r"\s+", "", text).rstrip("*")
    if fault := re.search("[^A-Za-z]", sequence):
        raise FileFormatError(
            f"{where}: the sequence of {shown(label)} has {fault[0]!r} at position "
            f"{fault.start() + 1}. Give one-letter amino acid codes only."
        )
    # Numerical tools write NaN in an empty cell of any column.
    return "" if sequence in ("nan", "NaN") else sequence.upper()


def _refuse_nucleotides(letters: str, name: str) -> None:
    # A, C, G and T are amino acids too, so DNA would pass for protein three times too long.
    counts = [letters.count(base) for base in "ACGTUN"]
    if len(letters) >= 30 and sum(counts) > 0.98 * len(letters) and all(counts[:3]):
        raise FileFormatError(
            f"{name}: the sequences are DNA or RNA. Give the translated protein sequences."
        )
