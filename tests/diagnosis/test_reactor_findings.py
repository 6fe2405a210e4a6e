"""Findings on a culture with a lag, a gas or saturating uptake."""

import math
import re

import pytest
from pytest import approx
from small_models import self_maker

import cobra_defba as cd

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def needy(food=10.0):
    """It owes 0.5 N for each unit of biomass, and can take up 2 c / (6 + c): enough from c = 2."""
    model = cd.DefbaModel("needy")
    model.add_external("N", initial_amount=food)
    model.add_macromolecule("E", weight=1, initial_amount=1)
    model.add_reaction("up", "N --> x")
    model.add_reaction("upkeep", "x -->", maintenance=0.5)
    model.add_reaction("grow", "2 x --> E", enzyme="E", kcat=0.5)
    model.set_monod("up", cd.Monod(2, 6))
    return model


def time_in(finding):
    return float(re.search(r"from time ([\d.]+)", finding.message)[1])


@pytest.mark.slow
def test_a_start_that_is_too_dilute():
    model = needy()
    model.volume = 10
    with pytest.raises(cd.InfeasibleError) as caught:
        cd.rba(model)
    for finding in (caught.value.findings[0], next(iter(cd.diagnose(model)))):
        assert (finding.kind, finding.ids) == ("uptake_too_slow", ("upkeep", "N", "up"))
        share = float(re.search(r"short by ([\d.]+)%", finding.message)[1])
        assert share == approx(100 * (1 - 2 / 7 / 0.5), rel=0.02)


def test_a_medium_that_grows_too_dilute_before_it_runs_out():
    # At 0.5 an hour, N is down from 4 to 2 at time 4, and would last until 8.
    assert not cd.diagnose(needy(4), end_time=3.5, step=0.25)
    with pytest.raises(cd.InfeasibleError) as caught:
        cd.defba(needy(4), end_time=6, step=0.25)
    (finding,) = caught.value.findings
    assert (finding.kind, time_in(finding)) == ("uptake_too_slow", approx(4, abs=0.25))


@pytest.mark.slow
def test_a_feed_of_water_dilutes_the_food():
    # (10 - t / 2) / (1 + 1.5 t) is 2 at t = 16 / 7.
    water = cd.Feed("N", flow=1.5, concentration=0)
    (finding,) = cd.diagnose(needy(), end_time=4, step=0.25, events=[water])
    assert (finding.kind, time_in(finding)) == ("uptake_too_slow", approx(16 / 7, abs=0.25))


@pytest.mark.parametrize("grid", [{}, {"step": 0.5}, {"step": 0.5, "end_time": 3}], ids=str)
@pytest.mark.slow
def test_a_lag_is_no_fault_and_hides_none(grid):
    model = self_maker()
    model.lag = 1
    assert not cd.diagnose(model, **grid)
    model.reactions.grow.knock_out()
    assert cd.diagnose(model, **grid).kinds == ["cannot_be_made"]


@pytest.mark.slow
def test_a_lag_does_not_hide_a_long_step_or_a_cell_that_only_persists():
    model = self_maker(kcat=3)
    model.lag = 1
    assert cd.diagnose(model, step=0.5, end_time=3).kinds == ["step_too_long"]
    model.macromolecules.E.degradation = 3.5
    events = [cd.Sample(0.1, time=2)]
    assert cd.diagnose(model, step=0.1, end_time=3, events=events).kinds == ["no_growth"]


def test_a_lag_as_long_as_the_run():
    model = self_maker()
    model.lag = 60
    (finding,) = cd.diagnose(model, step=0.5, end_time=3)
    assert finding.kind == "no_growth" and "lag lasts until time 60" in finding.message


@pytest.mark.slow
def test_a_gas_may_settle_within_a_step_but_must_pay_the_maintenance():
    model = needy()
    model.set_monod("up", None)
    model.set_gas_transfer("N", kla=100, saturation=0.01)
    assert not cd.diagnose(model, end_time=2, step=0.5)
    model.set_gas_transfer("N", kla=math.pi, saturation=0.01)
    (finding,) = cd.diagnose(model, end_time=2, step=0.5)
    assert finding.kind == "nutrient_runs_out" and "larger kla" in finding.message


def test_a_late_failure_is_judged_in_the_volume_of_its_time():
    water = cd.Feed("N", flow=1.5, concentration=0)
    with pytest.raises(cd.InfeasibleError) as caught:
        cd.sdefba(needy(), end_time=4, step=0.25, horizon=0.5, events=[water])
    assert "uptake_too_slow" in [finding.kind for finding in caught.value.findings]
