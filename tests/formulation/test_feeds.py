"""Feed tables as events. The layouts and file formats are tested with the reader."""

import pandas as pd
import pytest

import cobra_defba as cd


def test_a_table_gives_a_feed_for_each_period_with_a_rate(tmp_path, enzymatic_growth):
    (tmp_path / "feed.csv").write_text("time (h),N (mol/h)\n0.5,3\n1,0\n2,4\n")
    assert cd.read_feeds(tmp_path / "feed.csv", enzymatic_growth, foreseen=True) == [
        cd.Feed("N", rate=3, start=0.5, end=1, foreseen=True),
        cd.Feed("N", rate=4, start=2, foreseen=True),
    ]


def test_units_match_however_they_are_spelled(enzymatic_growth):
    enzymatic_growth.units = cd.Units(time="hours", amount="µmol")
    table = pd.DataFrame({"time (h)": [0], "N (umol/h)": [2]})
    assert cd.read_feeds(table, enzymatic_growth) == [cd.Feed("N", rate=2)]


def test_a_model_without_units_takes_those_of_the_table(enzymatic_growth):
    enzymatic_growth.units = cd.Units()
    with pytest.warns(cd.DefbaWarning, match="is in min"):
        cd.read_feeds(pd.DataFrame({"time (min)": [0], "N": [2]}), enzymatic_growth)


@pytest.mark.parametrize(
    ("time", "species", "message"),
    [
        ("time (min)", "N", "is min, but the model's is h"),
        ("time", "N (mmol/h)", "is mmol, but the model's is mol"),
        ("time", "n", "Did you mean 'N'"),
        ("time", "E", "no external species 'E'"),
    ],
)
def test_a_table_must_fit_the_model(enzymatic_growth, time, species, message):
    with pytest.raises(cd.InputError, match=f"The feed table: .*{message}"):
        cd.read_feeds(pd.DataFrame({time: [0], species: [1]}), enzymatic_growth)


def test_a_flow_of_water_is_a_feed_too(enzymatic_growth):
    table = pd.DataFrame({"time": [0, 1, 2], "flow (L/h)": [0.5, 0.5, 0], "N (M)": [4, 0, 0]})
    assert cd.read_feeds(table, enzymatic_growth) == [
        cd.Feed("N", rate=2, flow=0.5, end=1),
        cd.Feed("N", rate=0, flow=0.5, start=1, end=2),
    ]
    with pytest.raises(cd.InputError, match="is mmol, but the model's is mol"):
        cd.read_feeds(table.rename(columns={"N (M)": "N (mM)"}), enzymatic_growth)
