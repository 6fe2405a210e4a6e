import pandas as pd
import pytest

from cobra_defba.errors import InputError
from cobra_defba.io.tables.proteins import read_proteins


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "proteins").write_text(text)
        return read_proteins(tmp_path / "proteins")

    return read


def values(table):
    return table.rows.astype(object).where(table.rows.notna(), None).values.tolist()


def test_plain_layout(read):
    table = read(
        "gene,uniprot,mass_da,sequence,subunits\nb1,P1,61530,mkv la*,2\n945,,,,4\nb3,P3\n,,9000"
    )
    assert values(table) == [[2, ("b1", "P1"), 61530, "MKVLA", 2], [3, ("945",), None, "", 4]]
    assert table.skipped[["row", "label"]].values.tolist() == [[4, "b3"], [5, ""]]


def test_uniprot_layout(read):
    table = read(
        "Entry\tProtein names\tGene Names\tGene Names (ordered locus)\tMass\tMass spectrometry\n"
        "P1\tIsomerase\tpgi b1\tb1; JW1/JW2\t41,582\tyes\n"
    )
    assert values(table) == [[2, ("P1", "pgi", "b1", "JW1", "JW2"), 41582, "", None]]


@pytest.mark.parametrize(
    "text",
    [
        "gene,mass (kDa)\na,41.5",
        "Gene;MW [kDa];\na;41,500;\nb;9,5;",
        "gene;Molecular weight (g/mol)\na;41.500\nb;9000,5",
        "gene\tmass_da\na\t41 500",
    ],
)
def test_masses_come_in_daltons(read, text):
    assert read(text).rows["mass"][0] == 41500


@pytest.mark.parametrize("title", ["", "My proteins\n"])
def test_fasta(read, title):
    table = read(
        f"{title}>sp|P1|G6PI_ECOLI Isomerase OS=E. coli GN=pgi PE=1\nMKV\nla\n\n"
        ">b2 enolase, putative\nMSK*\n>empty\n>lcl|1 [gene=thrL] [locus_tag=b3]\nMKR"
    )
    assert [row[1:4] for row in values(table)] == [
        [("P1", "G6PI_ECOLI", "pgi"), None, "MKVLA"],
        [("b2",), None, "MSK"],
        [("lcl|1", "thrL", "b3"), None, "MKR"],
    ]
    assert list(table.rows["row"] - bool(title)) == [1, 5, 8]
    assert list(table.skipped["label"]) == ["empty"]


def test_a_dataframe_with_genes_in_its_index():
    frame = pd.DataFrame({"mass_da": [9000.0]}, index=["b1"])
    assert values(read_proteins(frame)) == [[1, ("b1",), 9000, "", None]]


def test_row_numbers_are_not_names(read):
    assert read(",gene,mass\n0,b1,9000").rows["names"][0] == ("b1",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gene,mass\na,41.5", "line 2.*too light.*kDa"),
        ("gene,mass (lb)\na,1", "unit in 'mass .lb.' is unknown"),
        ("gene;mass_kda\na;41,582", "line 2.*may mean"),
        ("gene,mass\na,0", "line 2: the mass of 'a' is zero"),
        ("gene,mass\na,-9000", "negative"),
        ("gene,mass\na,inf", "infinite"),
        ("gene,mass\na,nan", "NaN"),
        ("gene,subunits\na,1.5", "whole number"),
        ("gene,mass\na,", "no usable protein"),
        ("gene,uniprot\na,P1", "no header"),
        (">a\nMK\n>b\nMK*V", "line 3.*'b' has '.' at position 3"),
        (">a\n" + "ATGGCC" * 10, "DNA or RNA"),
    ],
)
def test_each_bad_value_has_its_message(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_real_tables_agree_with_pandas(shared_data):
    path = shared_data / "ecoli" / "proteins.csv"
    rows, expected = read_proteins(path).rows, pd.read_csv(path)
    assert list(rows["names"]) == list(zip(expected["gene"], expected["uniprot"], strict=True))
    assert list(rows["mass"]) == list(expected["mass_da"])

    path = shared_data / "yeast" / "uniprot.tsv.gz"
    rows, expected = read_proteins(path).rows, pd.read_csv(path, sep="\t")
    assert list(rows["sequence"]) == list(expected["Sequence"])
    assert list(rows["mass"]) == list(expected["Mass"])
