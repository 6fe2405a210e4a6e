"""Concentrations and measurements in plots. The self-maker grows as exp(t/2) from 1 g."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from small_models import self_maker

import cobra_defba as cd

# The volume goes from 2 L to 3 L, down to 1.5 L, and on to 2.5 L.
EVENTS = [cd.Feed("salt", flow=1, concentration=6), cd.Sample(1.5, time=1)]
GRID = {"end_time": 2, "step": 1, "scheme": "radau3", "progress": False}
ROOT_E = math.exp(0.5)


@pytest.fixture(scope="module")
def model():
    model = self_maker(food=100)
    model.add_external("salt")
    model.add_external("idle", initial_amount=1e-3)
    model.volume, model.units = 2, cd.Units(time="h", amount="mmol", mass="g")
    return model


@pytest.fixture(scope="module")
def fed(model):
    return cd.defba(model, events=EVENTS, **GRID)


@pytest.fixture(scope="module")
def data(model):
    table = {"time": [0, 2], "X": [0.5, 0.6], "X_sd": [0.1, None], "idle": [7, 8], "E": [3, 4]}
    return cd.read_measurements(pd.DataFrame(table), model)


@pytest.fixture
def ax():
    return Figure().add_subplot()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def curve(ax, label):
    return next(line for line in ax.lines if line.get_label() == label)


def near(*values):
    return pytest.approx(list(values), rel=1e-4)


def test_a_sample_takes_mass_and_leaves_the_concentration(fed):
    amounts, per_litre = Figure().subplots(2)
    times, masses = fed.plot.biomass(ax=amounts).lines[0].get_data()
    assert (list(times), amounts.get_ylabel()) == ([0, 1, 1, 2], "Biomass (g)")
    assert masses == near(1, ROOT_E, ROOT_E / 2, math.e / 2)
    fed.plot.biomass(concentrations=True, ax=per_litre)
    assert per_litre.lines[0].get_ydata() == near(0.5, ROOT_E / 3, ROOT_E / 3, math.e / 5)
    assert per_litre.get_ylabel() == "Biomass (g/L)"


def test_the_medium_in_concentrations(fed, ax):
    fed.plot.medium("salt", concentrations=True, ax=ax)
    assert ax.lines[0].get_ydata() == near(0, 2, 2, 9 / 2.5)
    assert ax.get_ylabel() == "Concentration (mM)"


def test_a_sample_does_not_change_a_flux_per_biomass(fed, ax):
    before, after, _ = fed.plot.fluxes(per_biomass=True, ax=ax).lines[0].get_ydata()
    assert before == pytest.approx(after)


def test_points_have_error_bars_and_the_colour_of_their_curve(fed, data, ax):
    fed.plot.biomass(measurements=data, ax=ax)
    points, _, (bars,) = ax.containers[0]
    assert points.get_xydata().tolist() == [[0, 0.5], [2, 0.6]]
    assert bars.get_segments()[0][:, 1] == near(0.4, 0.6)
    assert points.get_color() == curve(ax, "deFBA").get_color()
    assert curve(ax, "deFBA").get_ydata()[0] == 0.5
    assert legend(ax) == ["deFBA", "measured"]


def test_among_runs_the_points_belong_to_none(fed, data, ax):
    cd.plot_biomass({"a": fed, "b": fed}, measurements=data, ax=ax)
    assert len({to_hex(line.get_color()) for line in ax.lines}) == 3


def test_what_was_measured_is_shown_however_little_it_changes(fed, data):
    usual, named = Figure().subplots(2)
    fed.plot.medium(top=1, measurements=data, ax=usual)
    assert legend(usual) == ["idle", "E", "measured"]
    for key, values, (points, *_) in zip(
        ("idle", "E"), ([7, 8], [3, 4]), usual.containers, strict=True
    ):
        assert list(points.get_ydata()) == values
        assert points.get_color() == curve(usual, key).get_color()
    assert legend(fed.plot.medium("N", measurements=data, ax=named)) == ["N"]


def test_the_measured_growth_rate_counts_what_a_feed_thins_out(model, fed, ax):
    table = {"time": [0, 1, 2], "X": [0.5, ROOT_E / 3, math.e / 5]}
    frame = pd.DataFrame(table).assign(X_sd=lambda rows: rows["X"] / 10)
    fed.plot.growth_rate(measurements=cd.read_measurements(frame, model), ax=ax)
    points, _, (_, bars) = ax.containers[0]
    assert points.get_xydata().ravel() == near(0.5, 0.5, 1.5, 0.5)
    assert np.ptp(bars.get_segments()[0][:, 1]) / 2 == pytest.approx(math.sqrt(0.02))


def test_dense_readings_give_few_rates_and_a_chemostat_its_dilution_rate(model, ax):
    run = cd.defba(model, events=[cd.Dilution(0.25)], **GRID)
    frame = pd.DataFrame({"time": np.linspace(0, 2, 200), "X": [0, *[1] * 199]})
    run.plot.growth_rate(measurements=cd.read_measurements(frame, model), ax=ax)
    rates = ax.containers[0][0].get_ydata()
    assert 15 < len(rates) <= 30
    assert rates == pytest.approx(0.25)


def test_the_overview_ends_with_a_volume_that_changes(fed, data):
    *others, volume = fed.plot(measurements=data, figure=Figure())
    assert [len(ax.containers) for ax in others] == [1, 1, 2, 0]
    assert list(volume.lines[0].get_ydata()) == [2, 3, 1.5, 2.5]


def test_each_member_is_divided_by_its_own_volume(model, data, tmp_path):
    options = GRID | {"events": EVENTS, "record": "grow", "checkpoint": tmp_path / "saved.jsonl"}
    cd.sweep(model, values={"volume": [2]}, **options)
    screen = cd.sweep(model, values={"volume": [2, 5]}, **options)
    assert list(screen.volume) == [2, 1.5, 2.5, 5, 4.5, 5.5]
    bands = screen.bands([0, 1], concentrations=True)
    least, most = [0.2, ROOT_E / 6, 0.75 * math.e / 5.5], [0.5, ROOT_E / 3, math.e / 5]
    assert bands.loc["biomass"].to_numpy().T.ravel() == near(*least, *most)
    assert list(bands.loc["grow"].iloc[0]) == near(ROOT_E - 1, ROOT_E - 1)
    ax = cd.plot_bands(screen, measurements=data, ax=Figure().add_subplot())
    assert curve(ax, "biomass").get_ydata() == near(*np.add(least, most) / 2)
    assert (legend(ax), ax.get_ylabel()) == (["biomass", "measured"], "Biomass (g/L)")
    assert set(replace(screen, volume=None).volume) == {1}


def test_ranges_are_divided_by_the_volume(model, ax):
    ranges = replace(cd.variability(model, "salt", events=EVENTS, **GRID), linearised=True)
    assert "first order" in cd.plot_variability(ranges, concentrations=True, ax=ax).get_title()
    assert curve(ax, "salt").get_ydata() == near(0, 2, 9 / 2.5)
    assert ax.get_ylabel() == "Concentration (mM)"


def test_measurements_that_do_not_belong(fed, data, ax):
    with pytest.raises(cd.InputError, match="Measurements of read_measurements, not a DataFrame"):
        fed.plot(measurements=data.table)
    with pytest.raises(cd.InputError, match=r"no limited external .* 'P'"):
        fed.plot.medium(measurements=cd.Measurements(data.table.assign(variable="P")), ax=ax)
