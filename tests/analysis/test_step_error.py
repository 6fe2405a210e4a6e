import math

import pytest
from small_models import self_maker

import cobra_defba as cd
from cobra_defba.methods.by_name import RUNS


@pytest.mark.parametrize(
    ("scheme", "compare"),
    [
        ("midpoint", "half"),
        ("midpoint", "double"),
        ("damped", "half"),
        ("euler", "half"),
        ("radau2", "half"),
    ],
)
def test_the_estimate_is_near_the_true_error(scheme, compare):
    model = self_maker()
    for aim, row, exact in (
        ("biomass_integral", "objective", 2 * (math.exp(2) - 1)),
        ("final_biomass", "final biomass", math.exp(2)),
    ):
        solution = cd.defba(model, end_time=4, step=0.1, scheme=scheme, objective=aim)
        error = cd.step_error(model, solution, compare=compare).loc[row, "error"]
        assert error == pytest.approx(solution.objective_value - exact, rel=0.05)


@pytest.mark.parametrize(
    ("method", "options", "exact"),
    [
        (cd.defba, {"times": [0, 0.1, 0.3, 0.6, 1]}, 0.5),
        (cd.defba, {"step": 0.25, "objective": cd.Product("E", growth_share=0.5)}, 0.5),
        (
            cd.defba,
            {"step": 0.25, "events": [cd.BoundChange("grow", bounds=(0, 0), start=0.5)]},
            0.25,
        ),
        (cd.sdefba, {"step": 0.25, "horizon": 0.5, "events": [cd.Dilution(0.1)]}, 0.4),
        (cd.rdefba, {"step": 0.25, "horizon": 0.5, "uncertainty": {"grow": (0.8, 2)}}, 0.4),
    ],
)
def test_the_run_is_repeated_with_its_own_options(method, options, exact):
    model = self_maker()
    solution = method(model, **options, **({} if "times" in options else {"end_time": 1}))
    extrapolated = cd.step_error(model, solution).loc["final biomass", "extrapolated"]
    assert extrapolated == pytest.approx(math.exp(exact), rel=1e-5)
    assert solution.biomass.iloc[-1] != pytest.approx(math.exp(exact), rel=1e-4)


@pytest.mark.parametrize("option", [{"quick": True}, {"gap": 0.01}])
def test_the_second_run_is_as_quick_as_the_first(option, monkeypatch):
    given = {}

    def defba(model, **options):
        given.update(options)
        return cd.defba(model, **options)

    monkeypatch.setitem(RUNS, "defba", defba)
    table = cd.step_error(self_maker(), cd.defba(self_maker(), end_time=1, step=0.25, **option))
    assert option.items() <= given.items()
    assert table.loc["final biomass", "extrapolated"] == pytest.approx(math.exp(0.5), rel=1e-5)


@pytest.mark.parametrize("changed", [{"kcat": 0.6}, {"start": 2}, {"food": 3}])
def test_a_changed_model_is_refused(changed):
    solution = cd.defba(self_maker(), end_time=1, step=0.5)
    with pytest.raises(cd.InputError, match="was not made from"):
        cd.step_error(self_maker(**changed), solution)


def test_a_step_that_cannot_be_doubled_is_refused():
    solution = cd.defba(self_maker(), end_time=3, step=1)
    with pytest.raises(cd.InputError, match="does not divide"):
        cd.step_error(self_maker(), solution, compare="double")
