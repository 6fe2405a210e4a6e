import math

import pandas as pd
import pytest

from cobra_defba.errors import InputError
from cobra_defba.io.tables.kcats import read_kcats

DLKCAT = (
    "r_1_EXP_2\tYA\tATP\tCC\t\t3.5\n"
    "r_1_REV_EXP_1\tYB\tADP\tCC\tMKVLAAGIVG\t4\n"
    "r_2_REV\tYC\tADP\tCC\tMKVLAAGIVG\tNone\n"
    "r_3\tYC\tADP\tCC\tMKVLAAGIVG\t0\n"
)
ECMPY = (
    ",kcat,data_type,MW,kcat_MW\nPFK_2,60,Database,97546,1\n"
    "PGI_reverse_num2,7,fill,0,1\nENO,NaN,fill,1000,1\n"
)


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "kcats.csv").write_text(text, encoding="utf-8")
        return read_kcats(tmp_path / "kcats.csv", **options)

    return read


def values(table, *columns):
    return table.rows[list(columns)].astype(object).where(table.rows.notna(), None).values.tolist()


def test_plain_layout(read):
    table = read(
        "reaction,genes,direction,kcat,kcat_low,kcat_high,kcat_source,kcat/Km\n"
        "PDH_num1,(b1 and b2),Reverse,10,5,20,x,1\nPGI_REV,,,3,,,,\nENO,,,n/a\n"
    )
    assert table.layout == "plain"
    assert values(table, "row", "reaction", "genes", "direction", "kcat", "low", "high") == [
        [2, "PDH_num1", {"b1", "b2"}, "backward", 10, 5, 20],
        [3, "PGI_REV", set(), "both", 3, None, None],
    ]
    assert table.skipped.values.tolist() == [[4, "ENO", "the kcat is n/a"]]


@pytest.mark.parametrize("header", ["", "Predictions\n", "rxn\tgene\ts\tSMILES\tsequence\tkcat\n"])
def test_dlkcat_layout(read, header):
    table = read(header + DLKCAT)
    assert table.layout == "dlkcat"
    assert values(table, "label", "reaction", "genes", "direction", "isozyme", "kcat") == [
        ["r_1_EXP_2", "r_1", {"YA"}, "forward", 2, 3.5],
        ["r_1_REV_EXP_1", "r_1", {"YB"}, "backward", 1, 4],
    ]
    assert list(table.skipped["reason"]) == ["the kcat is None", "the kcat is 0"]


@pytest.mark.parametrize("reverse_columns", [False, True])
def test_ecmpy_layout(read, reverse_columns):
    step = -1 if reverse_columns else 1
    table = read("\n".join(",".join(line.split(",")[::step]) for line in ECMPY.split()))
    assert table.layout == "ecmpy"
    assert values(table, "reaction", "direction", "isozyme", "kcat", "origin", "mass") == [
        ["PFK_2", "forward", None, 60, "Database", 97546],
        ["PGI", "backward", 2, 7, "fill", None],
    ]
    assert list(table.skipped["label"]) == ["ENO"]


@pytest.mark.parametrize(
    ("text", "options"),
    [(ECMPY, {}), (ECMPY, {"index_col": 0}), (DLKCAT, {"sep": "\t", "header": None})],
)
def test_a_dataframe_reads_as_its_file(read, tmp_path, text, options):
    from_file = read(text).rows.drop(columns="row")
    from_frame = read_kcats(pd.read_csv(tmp_path / "kcats.csv", **options)).rows
    pd.testing.assert_frame_equal(from_frame.drop(columns="row"), from_file)


def test_a_dataframe_with_ids_in_its_index_and_sets_of_genes():
    frame = pd.DataFrame({"kcat": [2, math.nan], "genes": [{"a", "b"}, None]}, index=["A", "B"])
    assert values(read_kcats(frame), "row", "reaction", "genes") == [[1, "A", {"a", "b"}]]


@pytest.mark.parametrize(
    ("text", "unit", "kcat"),
    [
        ("reaction,kcat (1/min)\nA,7200", None, 120),
        ("reaction,kcat_per_h\nA,7200", None, 2),
        ("reaction,Kcat [min⁻¹]\nA,7200", "per minute", 120),
        ("reaction,kcat (s^-1)\nA,7200", None, 7200),
        ("reaction,kcat\nA,7200", "1/h", 2),
        ("reaction,kcat,unit\nA,7200,/min\nB,1,1/s", None, 120),
    ],
)
def test_stated_units_convert(read, text, unit, kcat):
    assert read(text, unit=unit).rows["kcat"][0] == kcat


def test_the_range_converts_with_the_kcat(read):
    table = read("reaction,kcat (1/min),low kcat,kcat (1/min) upper\nA,120,60,180")
    assert values(table, "kcat", "low", "high") == [[2, 1, 3]]


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("reaction,kcat (1/min)\nA,1", "1/s", "argument says 1/s but the header.*1/min"),
        ("reaction,kcat (1/s),unit\nA,1,1/h", None, "line 2: the unit column says 1/h but"),
        ("reaction,kcat (U/mg)\nA,1", None, "unit in 'kcat .U/mg.' is unknown"),
        ("reaction,kcat,unit\nA,1,1/M/s", None, "line 2: the unit '1/M/s' is unknown"),
        ("reaction,kcat\nA,1", "rpm", "'rpm' is unknown"),
        ("reaction,kcat,unit\nA,1,1/h\nB,1,", None, "line 3: the unit is missing"),
        ("reaction,kcat,kcat_min\nA,2,1", None, "a minimum or a unit"),
        ("Rates in min-1\nreaction,kcat\nA,1", None, "line 1: the title mentions 'min-1'"),
    ],
)
def test_units_are_never_guessed(read, text, unit, message):
    with pytest.raises(InputError, match=message):
        read(text, unit=unit)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,-1", "line 2: the kcat of 'A' is negative"),
        ("A,0", "line 2: the kcat of 'A' is zero"),
        ("A,NaN", "line 2: the kcat of 'A' is NaN"),
        ("A,inf", "line 2: the kcat of 'A' is infinite"),
        ("A,12 1/s", "line 2.*not a number"),
        ("A,5,9,1", "line 2.*reversed"),
        ("A,5,0,9", "line 2.*low end is zero"),
        ("A,5,1", "line 2.*one end"),
        ("A,5,0.8,1.2", "line 2.*not factors"),
        ("A,5,,,-", "line 2: the direction '-'"),
        ("A,5,,,,a or b", "line 2.*its own row"),
        (",5", "line 2.*no reaction"),
        ("A,None\nB,", "no usable kcat; every row is a gap"),
        ("", "no usable kcat; the table has no rows"),
    ],
)
def test_each_bad_value_has_its_message(read, row, message):
    with pytest.raises(InputError, match=message):
        read(f"reaction,kcat,kcat_low,kcat_high,direction,genes\n{row}")


def test_row_numbers_are_not_taken_for_ids(read):
    with pytest.raises(InputError, match="no column holds reaction ids"):
        read(",name,kcat\n0,A,5")


def test_real_tables_agree_with_pandas(shared_data):
    path = shared_data / "ecoli" / "reaction_kcat_MW.csv"
    rows, expected = read_kcats(path).rows, pd.read_csv(path, index_col=0)
    assert list(rows["label"]) == list(expected.index)
    assert list(rows["kcat"]) == pytest.approx(list(expected["kcat"]))
    assert list(rows["mass"]) == list(expected["MW"])

    path = shared_data / "yeast" / "DLKcat.tsv.gz"
    table, expected = read_kcats(path), pd.read_csv(path, sep="\t", header=None)
    assert list(table.rows["kcat"]) == pytest.approx(list(expected[5].dropna()))
    assert len(table.skipped) == expected[5].isna().sum()
    assert table.rows["reaction"].str.fullmatch(r"r_\d{4}").all()


IN_VIVO = (
    "react_id,kappmax_davidi_per_pp_per_s_repl,kappmax_davidi_per_pp_per_s_NULL_med,"
    "kappmax_KO_ALE_per_pp_per_s_repl,kappmax_KO_ALE_per_pp_per_s_NULL_med,"
    "kcat_iv_ML_per_AS_per_s_repl\n"
    "PGI_f,4,4,9,3,100\nPGI_b,2,6,8,3,200\nPFK_2,5,6,,3,300\n"
)


def test_an_in_vivo_table_gives_the_geometric_mean_of_its_two_estimates(read):
    table = read(IN_VIVO)
    assert table.is_per_chain
    assert values(table, "reaction", "direction", "kcat", "origin") == [
        ["PGI", "forward", pytest.approx(6), ""],
        ["PGI", "backward", pytest.approx(4), "prediction"],
        ["PFK_2", "forward", 5, "prediction"],
    ]


def test_columns_can_be_chosen(read):
    assert list(read(IN_VIVO, columns=["kcat_iv_ML_per_AS_per_s_repl"]).rows.kcat) == [
        100,
        200,
        300,
    ]
    table = read("reaction,kcat,Measured (1/min)\nA_b,1,120\n", columns=["Measured (1/min)"])
    assert (values(table, "reaction", "kcat"), table.is_per_chain) == ([["A_b", 2]], False)
    with pytest.raises(InputError, match=r"no column 'kapp'.*react_id"):
        read(IN_VIVO, columns=["kapp"])
    with pytest.raises(InputError, match=r"several columns.*kcat_column"):
        read("reaction,kapp_glucose,kapp_acetate\nA,1,2\n")
    with pytest.raises(InputError, match=r"unit in .* is unknown"):
        read("reaction,kapp (U/mg)\nA,1\n")


@pytest.mark.parametrize(
    "text",
    [
        "A title.,\nreaction (model name),kmax per polypeptide chain [s-1]\nA_reverse,3\n",
        "reaction,direction,kcat,rule\nA,backward,3,( a or b )\n",
    ],
)
def test_other_in_vivo_tables_are_for_a_chain_too(read, text):
    table = read(text)
    assert table.is_per_chain
    assert values(table, "reaction", "direction", "kcat") == [["A", "backward", 3]]


def test_subunit_counts_must_fit_the_genes(read):
    with pytest.raises(InputError, match="line 2: the subunit counts"):
        read("genes,kcat,stoicho\na and b,1,2 + 1 + 1\n")
