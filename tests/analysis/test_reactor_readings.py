"""Analyses of a culture with samples, a lag or saturating uptake."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate
from small_models import midpoint_factor, producer, self_maker

import cobra_defba as cd

HALF = cd.Sample(0.5, time=1)
GRID = {"end_time": 2, "step": 0.25}
FACTOR = midpoint_factor(0.5, 0.25)


def saturating(make=self_maker, **options):
    """It grows at 0.4 c / (5 + c), unless its enzyme is slower."""
    model = make(food=10, **options)
    model.set_monod("grow", cd.Monod(0.4, 5))
    return model


@pytest.fixture(scope="module")
def sampled():
    return cd.defba(self_maker(), **GRID, events=[HALF, cd.Feed("N", flow=1e-9, concentration=1)])


def test_the_yield_counts_the_cells_in_a_sample(sampled):
    assert cd.yields(sampled).loc["N", "biomass_yield"] == approx(0.5)


def test_the_step_before_a_sample_had_all_its_cells(sampled):
    assert cd.fluxes_at(sampled, 0.75, per_biomass=True).fluxes["grow"] == approx(0.5)
    assert cd.check_kcats(sampled, {"all": 1}).empty
    broken = cd.check_kcats(sampled, {"kcats": 0.8}, by_step=True)
    assert list(broken["saturation"]) == approx([1.25] * 8)
    limiting = cd.limiting_enzymes(sampled).loc["E"]
    assert list(limiting[["saturation", "mass_fraction"]]) == approx([1, 1])


@pytest.mark.parametrize(
    ("factors", "message"),
    [({"km:grow": 2}, "no kcat"), ({"kla:N": 2}, "no kcat"), ({"all": 1, "kcats": 1}, "keep one")],
)
def test_only_kcats_are_checked(sampled, factors, message):
    with pytest.raises(cd.InputError, match=message):
        cd.check_kcats(sampled, factors)


def test_a_sample_is_no_depletion_and_ends_no_phase():
    model = self_maker()
    model.lag = 1
    samples = [cd.Sample(0.5, time=0.5), cd.Sample(0.4999, time=2)]
    run = cd.defba(model, end_time=3, step=0.25, events=samples)
    assert cd.depletion_times(run).empty
    phases = cd.growth_phases(run)
    assert phases[["phase", "end"]].values.tolist() == [["lag", 1], ["exponential", 3]]
    assert list(phases["growth_rate"]) == approx([0, math.log(FACTOR) / 0.25])


def test_the_gas_that_is_taken_up_is_what_dissolves_in_the_volume():
    model = self_maker(kcat=100)
    model.volume = 2
    model.set_gas_transfer("N", kla=50, saturation=0.01)
    run = cd.defba(model, end_time=1, step=0.01, events=[cd.Sample(1, time=0.5)])
    row = cd.yields(run, start=0.2).loc["N"]
    assert row["taken_up"] == approx(50 * 0.01 * (2 * 0.3 + 1 * 0.5), rel=1e-6)
    assert row["biomass_yield"] == approx(0.5)


def test_a_step_under_a_law_is_not_called_optimal():
    assert (
        cd.fluxes_at(cd.sdefba(saturating(), end_time=1, step=1, horizon=2), 0).status == "feasible"
    )


@pytest.mark.parametrize("options", [{}, {"horizon": 1, "foresight": False}])
@pytest.mark.slow
def test_the_error_of_a_fed_and_sampled_run(options):
    model, method = saturating(), cd.sdefba if options else cd.defba
    events = [cd.Feed("N", flow=1, concentration=2), cd.Sample(1, time=1)]
    table = cd.step_error(model, method(model, end_time=2, step=0.5, events=events, **options))

    def slopes(time, state):
        growth = 0.4 * state[0] / (5 * (1 + time) + state[0]) * state[1]
        return [2 - 2 * growth, growth]

    def hour(start):
        return integrate.solve_ivp(slopes, (0, 1), start, rtol=1e-10).y[:, -1]

    true, row = hour(hour([10, 1]) / 2)[1], table.loc["final biomass"]
    assert abs(row["extrapolated"] - true) < abs(row["value"] - true) / 3


def test_another_volume_is_another_model():
    model = self_maker()
    run = cd.defba(model, end_time=1, step=0.5)
    model.volume = 2
    with pytest.raises(cd.InputError, match="volume"):
        cd.step_error(model, run)


@pytest.mark.slow
def test_the_slope_in_a_kcat_under_a_law_is_that_of_finite_differences():
    """The enzyme limits at first, and the law once N has fallen under 8.33."""
    options = {"end_time": 6, "step": 0.5, "events": [cd.Sample(0.5, time=2)]}
    found = cd.sensitivity(saturating(kcat=0.25), uncertainty={"kcats": (0.5, 2)}, **options)
    low, high = (cd.defba(saturating(kcat=0.25 * f), **options) for f in (0.998, 1.002))
    slope = math.log(high.objective_value / low.objective_value) / math.log(1.002 / 0.998)
    assert 0.05 < slope < 0.5
    assert found.table.loc["kcats", "objective"] == approx(slope, rel=0.01)
    with pytest.raises(cd.InputError, match=r"'km:grow' is no kcat\. Use sweep"):
        cd.sensitivity(saturating(), uncertainty={"km:grow": (0.5, 2)}, **options)


def test_the_range_of_the_biomass_is_that_after_a_sample():
    table = cd.variability(self_maker(), "biomass", tolerance=0, at=1, events=[HALF], **GRID).table
    assert table.to_numpy() == approx(FACTOR**4 / 2, rel=1e-6)


@pytest.mark.parametrize(
    "options", [{"tolerance": 0.02}, {"tolerance": 0, "parsimonious": True}], ids=str
)
@pytest.mark.filterwarnings("ignore:The cells can get round")
def test_no_range_reaches_over_the_law(options):
    found = cd.variability(saturating(producer), "biomass", at=6, end_time=6, step=0.25, **options)
    ode = integrate.solve_ivp(
        lambda _, mass: 0.4 * (12 - 2 * mass) / (17 - 2 * mass) * mass, (0, 6), [1], rtol=1e-9
    )
    least, value, most = np.ravel(found.table)
    assert (value, most) == approx((ode.y[0, -1],) * 2, rel=2e-3)
    assert (least < 0.98 * value) == bool(options["tolerance"])
    assert "linearised" in repr(found)
