"""What all tables share, tried through the kcat reader, and writing."""

import csv
import datetime
import gzip
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cobra_defba.errors import DefbaError, FileFormatError, InputError, LimitError
from cobra_defba.io.tables.feeds import read_feed_periods
from cobra_defba.io.tables.files import write_table
from cobra_defba.io.tables.kcats import read_kcats
from cobra_defba.io.tables.proteins import read_proteins

ROWS = [["reaction", "kcat"], ["PGI", 1250.5], ["PFK", 0.125]]
EXPECTED = {"PGI": 1250.5, "PFK": 0.125}


def kcats(source):
    rows = read_kcats(source).rows
    return dict(zip(rows["reaction"], rows["kcat"], strict=True))


def saved(folder, text):
    path = folder / "table.txt"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def workbook(folder, hidden=(), **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def with_sheet_edited(path, old, new):
    edited = path.with_name("edited.xlsx")
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(edited, "w", zipfile.ZIP_DEFLATED) as out:
        assert old in source.read("xl/worksheets/sheet2.xml")
        for part in source.namelist():
            content = source.read(part)
            out.writestr(part, content.replace(old, new) if "sheet2" in part else content)
    return edited


@pytest.mark.parametrize(
    "text",
    [
        "reaction\tkcat\nPGI\t1250.5\nPFK\t0.125",
        "sep=;\r\nReaction;KCAT\r\nPGI;1.250,5\r\nPFK;0,125\r\n",
        'reaction, kcat\n PGI , "1,250.5"\nPFK,1.25E−1\n',
        "reaction|k_cat\nPGI|1\u202f250,5\nPFK\u200b|,125\n",
        "reaction   kcat\nPGI   1'250.5\nPFK .125\n",
        'Kcats, "final",\n,\n\nreaction,kcat,\n,,\nPGI,1250.5,checked\n\nPFK,0.125,\n',
        ",kcat values,\n,reaction,kcat\n,PGI,1250.5\n,PFK,0.125\n",
        "# reaction,kcat\nreaction,kcat\nPGI,1250.5\n#ENO,3\nreaction,kcat\nPFK,0.125\n",
        "#reaction,kcat\nPGI,1250.5\nPFK,0.125\n",
        "reaction\tkcat\r\nPGI\t1250.5\r\nPFK\t0.125\r\n".encode("utf-16"),
        gzip.compress(b"reaction,kcat\nPGI,1250.5\nPFK,0.125\n", mtime=0),
    ],
)
def test_ways_of_saving_give_one_result(tmp_path, text):
    assert kcats(saved(tmp_path, text)) == EXPECTED


@pytest.mark.parametrize(
    ("separator", "cell", "other", "value"),
    [
        (",", "1.234", "2", 1.234),
        (";", "1.234", "2.5", 1.234),
        (";", "1.234", "2,5", 1234),
        (";", "1,234", "2,5", 1.234),
        ("\t", "1,234", "2.5", 1234),
    ],
)
def test_other_numbers_settle_the_decimal_mark(tmp_path, separator, cell, other, value):
    text = f"reaction|kcat\nA|{cell}\nB|{other}".replace("|", separator)
    assert kcats(saved(tmp_path, text))["A"] == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("reaction;kcat\nB;2\nA;1.234", r"line 3.*'1.234'.*1.234 or 1234. Write 1.2340 or 1234"),
        ("reaction\tkcat\nA\t1,234", r"line 2.*'1,234'.*may mean"),
        ("reaction\tkcat\nA\t1.234\nB\t0,5\nC\t0.5", "line 2.*may mean"),
        ("reaction,kcat\nA,12,5", "line 2: '5' is beyond.*decimal comma"),
        ("reaction,kcat,\nA,12,5", "line 2: '5' is beyond"),
        ('reaction,kcat,note\nA,1,"open\nB,2,\n', "line 2: a quotation mark"),
        ('reaction,note,kcat\nA,"two\nlines",1\nB,,10³', "line 4.*not a number"),
        ("reaction,kcat\nA,1_000", "not a number"),
        ("kcat,reaction\n#DIV/0!,A\n2,B", "line 2.*#DIV/0!"),
        ("reaction,kcat,Kcat\nA,1,2", "several columns give the kcat"),
        ("name,speed\nA,1", "no header.*'name,speed'.*'reaction' and 'kcat'"),
        ("\n \n", "it is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old xls"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(FileFormatError, match=message):
        read_kcats(saved(tmp_path, text))


def test_other_sources_are_refused(tmp_path):
    with pytest.raises(InputError, match="path or a DataFrame, not a dict"):
        read_kcats({"PGI": 1})
    with pytest.raises(FileFormatError, match="cannot read"):
        read_kcats(tmp_path / "absent.csv")


def test_the_sheet_with_the_table_is_found(tmp_path):
    path = workbook(tmp_path, ["old"], about=[["Notes"]], old=ROWS[:2], new=[["Title"], [], *ROWS])
    assert kcats(path) == EXPECTED
    assert list(read_kcats(path).rows["row"]) == [4, 5]
    assert kcats(saved(tmp_path, gzip.compress(path.read_bytes()))) == EXPECTED


def test_two_sheets_with_tables_are_ambiguous(tmp_path):
    with pytest.raises(FileFormatError, match=r"several sheets.*'old', 'new'"):
        read_kcats(workbook(tmp_path, old=ROWS, new=ROWS))


def test_a_wrong_sheet_size_loses_no_rows(tmp_path):
    assert kcats(with_sheet_edited(workbook(tmp_path, a=ROWS), b"A1:B3", b"A1:B2")) == EXPECTED


def test_a_gene_turned_into_a_date_is_named(tmp_path):
    rows = [["gene", "mass"], [datetime.date(2024, 10, 1), 88000]]
    with pytest.raises(FileFormatError, match=r"row 2.*date 2024-10-01"):
        read_proteins(workbook(tmp_path, a=rows))


@pytest.mark.parametrize(
    ("old", "new", "repeats", "message"),
    [
        (b"</sheetData>", b" ", 65 * 2**20, "64 MiB when unpacked"),
        (b"</sheetData>", b"<c/>", 5_000_001, "XML tags"),
        (b"</sheetData>", b'<row r="4000000000"/>', 1, "250,000 rows"),
        (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]>', 1, "XML entities"),
    ],
)
def test_workbook_limits(tmp_path, old, new, repeats, message):
    with pytest.raises(InputError, match=message):
        read_kcats(with_sheet_edited(workbook(tmp_path, a=ROWS), old, new * repeats + old))


@pytest.mark.parametrize(
    ("piece", "repeats", "message"),
    [
        (b"A,1\n", 250_001, "250,000 rows"),
        (b",", 5_000_001, "cells"),
        (b",", 20_000, "columns"),
        (b"A", 2**26, "64 MiB"),
    ],
)
def test_text_limits(tmp_path, piece, repeats, message):
    with pytest.raises(LimitError, match=message):
        read_kcats(saved(tmp_path, gzip.compress(b"reaction,kcat\n" + piece * repeats, 1)))


PIECES = [
    "reaction",
    "kcat",
    "gene",
    "mass",
    "time",
    "rate",
    "species",
    "unit",
    "(h)",
    "1/s",
    "A",
    "1",
    "0",
    "-",
    ".",
    ",",
    ",",
    ";",
    '"',
    ">",
    "#",
    "e",
    "nan",
]


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    header=st.sampled_from(["", "reaction,kcat,unit\n", "gene,mass,sequence\n", "time,A,end\n"]),
    pieces=st.lists(st.sampled_from([*PIECES, "\n", "\n", "\t", " "]), max_size=25),
)
def test_any_text_gives_rows_or_our_own_error(tmp_path_factory, header, pieces):
    path = saved(tmp_path_factory.getbasetemp(), header + "".join(pieces))
    for read in (read_kcats, read_proteins, read_feed_periods):
        try:
            result = read(path)
        except DefbaError as error:
            assert path.name in str(error)
        else:
            assert len(getattr(result, "rows", result)) > 0


IDS = ["=1+1", "+a", "-b", "@c", "'=d", "'e", "#f", "#N/A", "007", "NA", 'g,"h"', "α\tβ"]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".XLSX"])
@pytest.mark.parametrize("index", [True, False])
def test_ids_are_read_back_as_written(tmp_path, suffix, index):
    frame = pd.DataFrame({"reaction": IDS, "kcat": 1 / 8})
    path = tmp_path / f"out{suffix}"
    write_table(frame.set_index("reaction") if index else frame, path, index=index)
    assert kcats(path) == dict.fromkeys(IDS, 1 / 8)
    assert list(frame["reaction"]) == IDS


@pytest.fixture
def formulas():
    columns = {
        "=head": ["=cell", "a\r=b"],
        "kind": pd.Categorical(["=category", None]),
        "value": [-1.5, float("inf")],
    }
    index = pd.MultiIndex.from_tuples([("=index", 1), (" =x", 2)], names=["=name", "n"])
    return pd.DataFrame(columns, index=index)


def test_csv_holds_no_formula(tmp_path, formulas):
    write_table(formulas, tmp_path / "out.csv", index=True)
    with open(tmp_path / "out.csv", newline="") as file:
        assert list(csv.reader(file)) == [
            ["'=name", "n", "'=head", "kind", "value"],
            ["'=index", "1", "'=cell", "'=category", "-1.5"],
            ["' =x", "2", "a\n=b", "", "inf"],
        ]


def test_xlsx_holds_no_formula(tmp_path, formulas):
    write_table(formulas, tmp_path / "out.xlsx", index=True)
    header, first, _ = openpyxl.load_workbook(tmp_path / "out.xlsx").active.rows
    assert [cell.value for cell in first] == ["=index", 1, "=cell", "=category", -1.5]
    assert "".join(cell.data_type for cell in header + first) == "sssss" + "snssn"


@pytest.mark.parametrize(
    ("name", "frame", "message"),
    [
        ("out.xlsx", pd.DataFrame({"a": ["bell\a"]}), "control character"),
        ("out.xlsx", pd.DataFrame(columns=range(16_385)), "do not fit in a sheet"),
        ("out.ods", pd.DataFrame(), "must end in"),
    ],
)
def test_a_failed_write_leaves_the_old_file(tmp_path, name, frame, message):
    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=message):
        write_table(frame, tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_a_missing_folder_is_named(tmp_path, name):
    with pytest.raises(FileFormatError, match=r"cannot write.*No such file"):
        write_table(pd.DataFrame({"a": [1]}), tmp_path / "absent" / name)
