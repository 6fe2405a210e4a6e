from math import inf

import pandas as pd
import pytest

from cobra_defba.errors import InputError
from cobra_defba.io.tables.feeds import read_feed_periods

PIECES = [["glc[e]", 0, 2.5, 1], ["glc[e]", 2.5, inf, 0], ["T", 1, inf, 0.5]]


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "feed.csv").write_text(text, encoding="utf-8")
        return read_feed_periods(tmp_path / "feed.csv")

    return read


@pytest.mark.parametrize(
    "text",
    [
        "time,glc[e],T,notes\n0,1,,start\n1,,0.5,\n2.5,0,,",
        "Time course;run 3\nStart;2024-05-01\n\nTIME;glc[e];T\n2,5;0;\n0;1;\n1;;0,5",
        ",time,glc[e],T\n0,0,1,\n1,1,,0.5\n2,2.5,0,",
        "Species,t,Feed rate\nglc[e],0,1\nT,1,0.5\nglc[e],2.5,0\nT,1,0.5",
    ],
)
def test_a_rate_holds_until_the_next_for_its_species(read, text):
    feeds = read(text)
    assert list(feeds.columns) == ["species", "start", "end", "rate"]
    assert feeds.values.tolist() == PIECES
    assert feeds.attrs == {}


def test_the_result_reads_back():
    frame = pd.DataFrame([*PIECES, ["ac", 1, 2, 3]], columns=["species", "start", "end", "rate"])
    assert read_feed_periods(frame).values.tolist() == frame.values.tolist()


def test_a_dataframe_with_times_in_its_index():
    frame = pd.DataFrame({"time": [0, 2], "glc": [1, 3]}).set_index("time")
    assert read_feed_periods(frame).values.tolist() == [["glc", 0, 2, 1], ["glc", 2, inf, 3]]


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("time_min,glc(e)\n0,2", {"time_unit": "min"}),
        ("Time [hours],glc(e) (mmol/h)\n0,2", {"time_unit": "h", "amount_unit": "mmol"}),
        ("time,glc(e)[µmol min⁻¹]\n0,2", {"time_unit": "min", "amount_unit": "umol"}),
        ("time,species,rate_g_per_h\n0,glc(e),2", {"time_unit": "h", "amount_unit": "g"}),
        ("time,species,rate,unit\n0,glc(e),2,mol/d", {"time_unit": "d", "amount_unit": "mol"}),
    ],
)
def test_stated_units_are_passed_on_and_not_converted(read, text, units):
    feeds = read(text)
    assert feeds.values.tolist() == [["glc(e)", 0, inf, 2]]
    assert feeds.attrs == units


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,a\n0,-1", "line 2: the feed rate of 'a' is negative"),
        ("time,a\n0,inf", "rate of 'a' is infinite"),
        ("time,a\n0,NaN", "rate of 'a' is NaN"),
        ("time,a\n-1,1", "line 2: the time is negative"),
        ("time,a\n,1", "line 2.*no time"),
        ("time,a\n#REF!,1\n1,2", "line 2.*#REF!"),
        ("time,a\n01:30,1", "line 2.*time since the start"),
        ("time,a\n1,1\n1,2", "line 3.*second feed from time 1.*row 2"),
        ("time,a,a\n0,1,2", "several columns"),
        ("time,,a\n0,1,2", "column 2 has rates but no name"),
        ("time,rate\n0,1", "no species"),
        ("time,species,amount\n0,a,1", "no column is named 'rate'"),
        ("start,end,a\n2,1,1", "starts at 2 and ends at 1"),
        ("start,end,a\n0,3,1\n2,4,1", "after its next feed starts at 2"),
        ("time (weeks),a\n0,1", "'weeks' is unknown"),
        ("time (min),a (mmol/h)\n0,1", "mixes the units min and h"),
        ("time,a (mL/h)\n0,1", "not an amount per time"),
        ("time,a (mmol/L/h)\n0,1", "not an amount per time"),
        ("time,a\n0,", "no usable feed rate"),
        ("hour,a\n0,1", "needs a column 'time'"),
    ],
)
def test_each_fault_has_its_message(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_widest_table_is_read_whole(read):
    names = [f"s{index}" for index in range(2**14 - 1)]
    table = read(f"time,{','.join(names)}\n2{',1' * len(names)}\n")
    assert table["species"].tolist() == names
    assert table[["start", "rate"]].drop_duplicates().to_numpy().tolist() == [[2, 1]]


def test_the_widest_table_of_times_is_refused(read):
    with pytest.raises(InputError, match="several columns give the time"):
        read("time" + ",time" * (2**14 - 1) + "\n0,1\n")


def test_a_unit_may_stand_in_full_width_brackets(read):
    table = read("time （h）,glc[e]（mmol/h）\n0,1\n")
    assert table["species"].tolist() == ["glc[e]"]
    assert table.attrs == {"time_unit": "h", "amount_unit": "mmol"}


@pytest.mark.parametrize(
    "text",
    [
        "time (h),flow (L/h),glc (mM)\n0,0.5,100\n2,0.25,\n3,0,",
        "time,glc [mmol/L],Flow rate [l h⁻¹]\n0,100,0.5\n2,100,0.25\n3,100,0",
        "time,flow,glc (mmol/h)\n0,0.5,50\n2,0.25,25\n3,0,0",
        "time;species;flow (L/h);concentration (mM)\n0;glc;0,5;100\n2;glc;0,25;100\n3;glc;0;",
        "time,species,flow_l_per_h,conc_mmol_per_l\n0,glc,0.5,100\n2,glc,0.25,100\n3,glc,0,0",
        "time,species,flow,rate (mmol/h)\n0,glc,0.5,50\n2,glc,0.25,25\n3,glc,,0",
    ],
)
def test_a_flow_times_its_concentration_is_the_rate(read, text):
    feeds = read(text)
    assert list(feeds.columns) == ["species", "start", "end", "rate", "flow"]
    assert feeds.values.tolist() == [
        ["glc", 0, 2, 50, 0.5],
        ["glc", 2, 3, 25, 0.25],
        ["glc", 3, inf, 0, 0],
    ]
    assert feeds.attrs == {"time_unit": "h", "amount_unit": "mmol"}


def test_the_flow_of_one_solution_counts_once(read):
    assert read("time,flow,a,b\n0,2,10,1\n1,,,3").values.tolist() == [
        ["a", 0, 1, 20, 2],
        ["a", 1, inf, 20, 2],
        ["b", 0, 1, 2, 0],
        ["b", 1, inf, 6, 0],
    ]


def test_each_row_of_a_long_table_has_its_own_flow(read):
    feeds = read("time,species,flow,concentration\n0,a,2,10\n0,b,2,1")
    assert list(feeds["flow"]) == [2, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,flow (mL/h),a\n0,1,1", "'mL/h'. Give it in litres"),
        ("time,flow_ml_h,a\n0,1,1", "'ml/h'. Give it in litres"),
        ("time (h),flow (L/min),a\n0,1,1", "mixes the units h and min"),
        ("time,flow,a (%)\n0,1,1", "not an amount per litre"),
        ("time,flow,a (mM),b (M)\n0,1,1,1", "mixes the units mmol and mol"),
        ("time,a (mM)\n0,1", "not an amount per time.*'flow'"),
        ("time,flow,a\n0,-1,1", "line 2: the flow is negative"),
        ("time,flow,a\n0,1,-1", "line 2: the concentration of 'a' is negative"),
        ("time,flow,a\n0,,1", "flows is empty"),
        ("time,flow,a\n0,1,\n1,1,5", "flow from time 0, but no concentration of 'a'"),
        ("time,flow,concentration\n0,1,1", "a concentration but no species"),
        ("time,species,flow\n0,a,1", "'rate' or 'concentration'"),
        ("time,species,flow,concentration\n0,a,,1", "line 2.*no flow"),
        ("time,species,flow,concentration\n0,a,1,", "line 2.*no concentration"),
    ],
)
def test_each_fault_of_a_flow_has_its_message(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
