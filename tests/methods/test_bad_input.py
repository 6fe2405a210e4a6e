"""Each mistake gets its own message, before any solver runs."""

import subprocess
import sys
from functools import partial
from math import inf, nan

import cobra
import pytest
from small_models import self_maker

import cobra_defba as cd
from cobra_defba.formulation import tree
from cobra_defba.solvers.verified import Solver


@pytest.fixture(scope="module")
def model():
    # It starts from balanced growth, so a late check would come after a solve.
    return cd.load_example("core_carbon")


@pytest.fixture(autouse=True)
def no_solving(monkeypatch):
    monkeypatch.setattr(Solver, "solve", lambda *_, **__: pytest.fail("A solver ran."))


def label(value):
    return value[:30] if isinstance(value, str) else ""


@pytest.mark.parametrize("method", [cd.defba, cd.sdefba, cd.rdefba])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"end_time": -1}, "end_time is negative"),
        ({"end_time": inf}, "end_time is infinite"),
        ({"step": 0}, "step is zero"),
        ({"step": nan}, "step is NaN"),
        ({"step": "0.5"}, "step must be a number"),
        ({"end_time": 1, "step": 0.3}, "does not divide end_time 1. Use end_time 1.2, or .* 0.25"),
        ({"end_time": 1, "step": 2}, "shorter than the step"),
        ({"step": 1e-9}, "over the limit of 1,000,000"),
        ({"step": 6}, "too long for the decay of 'O2_ext'.*at most 2.5"),
        ({"events": cd.Dilution(9, start=80)}, "too long for the dilution"),
        ({"scheme": "rk4"}, "one of 'midpoint'"),
        ({"solver": "highs2"}, "no solver 'highs2'.*hybrid"),
        ({"time_limit": 0}, "time_limit is zero"),
        ({"discount": -1}, "discount is negative"),
        ({"discount": 1, "objective": "final_biomass"}, "final_biomass has none"),
        ({"objective": "growth"}, "one of 'biomass_integral'"),
        ({"objective": cd.Product("D_Ext", growth_share=0.5)}, "Did you mean 'D_ext'"),
        ({"events": [("Carb1", 3)]}, "events takes Feed"),
        ({"events": cd.Feed("carb1", rate=1, start=80)}, "Did you mean 'Carb1'"),
        ({"events": cd.Bolus("R", amount=1, time=80)}, "no external species 'R'"),
        ({"events": cd.MediumShift({"ATP": 1}, time=80)}, "no external species 'ATP'"),
        ({"events": cd.Dilution(0.1, medium={"O2": 1})}, "no external species 'O2'"),
        ({"events": cd.BoundChange("vO2", bounds=(0, 0))}, "Did you mean 'v_O2'"),
    ],
    ids=label,
)
def test_options_of_every_method(model, method, options, message):
    with pytest.raises(cd.InputError, match=message):
        method(model, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"times": [1, 2]}, "must start at 0"),
        ({"times": [0, 2, 2]}, "2 follows 2"),
        ({"times": [0, nan]}, "is NaN"),
        ({"times": 5}, "must be a sequence"),
        ({"times": [0, 1], "step": 1}, "not both"),
    ],
    ids=label,
)
def test_uneven_grids(model, options, message):
    with pytest.raises(cd.InputError, match=message):
        cd.defba(model, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": -1}, "horizon.* is negative"),
        ({"horizon": "long"}, "unless it is 'auto'"),
        ({"horizon": 1.2}, "does not divide horizon"),
        ({"uncertainty": {"v_T": (1.3, 0.7)}}, "'v_T' is reversed"),
        ({"uncertainty": {"v_T": (0, 1)}}, "low end is zero"),
        ({"uncertainty": {"v_T": (1, inf)}}, "high end is infinite"),
        ({"uncertainty": {"v_T": (nan, 1)}}, "low end is NaN"),
        ({"uncertainty": {"v_T": (1, 1e300)}}, "not from 1e-09 to 1e"),
        ({"uncertainty": {"v_T": 0.2}}, "must be a pair"),
        ({"uncertainty": (0.5, 2)}, "write {'all'"),
        ({"uncertainty": {"vT": (1, 2)}}, "Did you mean 'v_T'"),
        ({"uncertainty": {"kcats:v_T": (1, 2)}}, "before the colon"),
        ({"uncertainty": {"v_T": (1, 2), "E_T": (1, 2)}}, "name the same value"),
        ({"uncertainty": {"Carb1": (1, 2)}}, "'supply:Carb1'"),
        ({"uncertainty": {"maintenance:v_T": (1, 2)}}, "has no maintenance"),
        ({"uncertainty": {"degradation:R": (1, 2)}}, "has no degradation"),
        ({"uncertainty": {"stoichiometry:v_T": (1, 2)}}, "REACTION:SPECIES"),
        ({"uncertainty": {"stoichiometry:v_T:A": (1, 2)}}, "takes no part"),
        ({"uncertainty": {"v_T": (1, 2)}, "scenarios": [{}]}, "not both"),
        ({"scenarios": []}, "at least one mapping"),
        ({"scenarios": [{"v_T": -1}]}, "'v_T' is negative"),
        ({"weights": [1, 2]}, "list of 8 numbers"),
        ({"weights": [0] * 8}, "All scenario weights are zero"),
        ({"weights": [nan] * 8}, "weight is NaN"),
        ({"weights": [1] * 4, "max_scenarios": 4}, r"need all 2\^3 corners"),
        ({"max_scenarios": 2}, "at least 4"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"robust_horizon": 0.5}, "whole number"),
        ({"robust_horizon": 61}, "has only 60"),
        ({"plant": {"v_T": 2}}, "use check_kcats"),
        ({"plant": {"supply:Carb1": 2}}, "Set model.initial_amounts"),
        ({"worst_case": True, "objective": cd.Product("S", growth_share=1)}, "not to a Product"),
    ],
    ids=label,
)
def test_options_of_robust_runs(model, options, message):
    with pytest.raises(cd.InputError, match=message):
        cd.rdefba(model, **options)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (partial(cd.Feed, "N", rate=-1), "feed rate of 'N' is negative"),
        (partial(cd.Feed, "N", rate=1, start=2, end=2), "not after its start"),
        (partial(cd.Bolus, "N", amount=inf, time=1), "bolus of 'N' is infinite"),
        (partial(cd.Bolus, "N", amount=1, time=nan), "time of the bolus of 'N' is NaN"),
        (partial(cd.MediumShift, {"N": -1}, time=1), "amount of 'N' is negative"),
        (partial(cd.MediumShift, "N", time=1), "must map species ids"),
        (partial(cd.Dilution, nan), "dilution rate is NaN"),
        (partial(cd.BoundChange, "v", bounds=(1, 0)), "reversed"),
        (partial(cd.Product, "P", growth_share=50), "not a percentage"),
    ],
    ids=label,
)
def test_events_and_aims(make, message):
    with pytest.raises(cd.InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("amounts", "time", "message"),
    [
        ({"E": -1}, None, "'E' is negative"),
        ({"E": 0}, None, "no cell"),
        ({"n": 1}, None, "Did you mean 'N'"),
        ([1, 2], None, "must map species ids"),
        (None, nan, "time is NaN"),
        (None, 1e300, "over the limit"),
    ],
)
def test_states_given_to_a_controller(amounts, time, message):
    with pytest.raises(cd.InputError, match=message):
        cd.Controller(self_maker(), step=1, horizon=1).step(amounts, time=time)


@pytest.mark.parametrize(
    "method",
    [
        cd.defba,
        cd.sdefba,
        cd.rdefba,
        cd.rba,
        cd.prediction_horizon,
        cd.build_problem,
        cd.Controller,
    ],
)
def test_a_plain_model_is_pointed_to_convert(method):
    for plain in (cobra.Model("plain"), cd.DefbaModel("plain"), "model.xml"):
        with pytest.raises(cd.InputError, match="convert"):
            method(plain)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda m: m.initial_amounts.update(E=0), "initial biomass is zero"),
        (lambda m: setattr(m.macromolecules.E, "weight", 0), "has no biomass"),
        (lambda m: setattr(m.macromolecules.E, "objective_weight", 0), "nothing to maximise"),
        (lambda m: [m.add_macromolecule(i, weight=1, quota=0.6) for i in "AB"], "add up to 1.2"),
        (lambda m: m.set_kcat("grow", forward=1e300), "kcat value of 'grow'"),
        (lambda m: m.reactions.grow.add_metabolites({"N": nan}), "'N' in 'grow' is nan"),
        (lambda m: setattr(m.externals.N, "unlimited", True), "'N' is unlimited"),
    ],
    ids=label,
)
def test_models_that_make_no_sense(edit, message):
    edit(model := self_maker())
    with pytest.raises(cd.InputError, match=message):
        cd.defba(model, end_time=1, step=1, events=cd.Feed("N", rate=1))


def test_missing_and_unknown_options():
    with pytest.raises(cd.InputError, match="no default end_time"):
        cd.defba(self_maker())
    with pytest.raises(cd.InputError, match="states no uncertainty"):
        cd.rdefba(self_maker())
    for method in (cd.rdefba, cd.build_problem):
        with pytest.raises(TypeError, match="'endtime'"):
            method(self_maker(), endtime=1)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        (cd.defba, {"end_time": 1e5}),
        (cd.sdefba, {"horizon": 1e5}),
        (cd.rdefba, {"uncertainty": {"all": (1, 2)}, "max_scenarios": 2**31}),
        (cd.rdefba, {"uncertainty": {"all": (1, 2)}, "max_scenarios": 4096}),
        (cd.rdefba, {"scenarios": [{}] * 5000}),
        (cd.rdefba, {"uncertainty": {"feed:O2_ext": (0, 2)}, "robust_horizon": 60}),
    ],
)
def test_too_large_a_problem_is_refused_before_it_is_built(model, monkeypatch, method, options):
    monkeypatch.setattr(tree, "steps_of", lambda *_, **__: pytest.fail("Steps were built."))
    with pytest.raises(cd.LimitError, match="over the limit"):
        method(model, **options)


EXTREMES = """
import warnings
import cobra_defba as cd
from small_models import self_maker
warnings.simplefilter("ignore")

def run(method=cd.defba, model={}, **options):
    method(self_maker(**model), **{"end_time": 1, "step": 0.5, "solver": "glpk"} | options)

for x in (1e-320, 1e-200, 1e-59, 1e59, 1e200, 1.7e308):
    for call in (
        lambda: run(end_time=x, step=x),
        lambda: run(times=sorted([0, x, 1]), end_time=None, step=None),
        lambda: run(discount=x),
        lambda: run(model={"kcat": x}),
        lambda: run(model={"start": x, "food": 1 / x}),
        lambda: run(events=cd.Feed("N", rate=x)),
        lambda: run(events=cd.Bolus("N", amount=x, time=0.5)),
        lambda: run(events=cd.Dilution(x, medium={"N": x})),
        lambda: run(events=cd.BoundChange("grow", bounds=(x, x))),
        lambda: run(events=cd.BoundChange("grow", bounds=(0, x), proportional=True)),
        lambda: run(cd.rdefba, scenarios=[{"stoichiometry:grow:N": x}]),
        lambda: run(cd.rdefba, uncertainty={"grow": (1, 2)}, weights=[x, x]),
        lambda: run(time_limit=x),
        lambda: cd.rba(self_maker(), biomass=x, solver="glpk"),
        lambda: cd.Controller(self_maker(), step=1, horizon=1, solver="glpk").step({"E": x}),
    ):
        try:
            call()
        except cd.DefbaError:
            pass
print("alive")
"""


@pytest.mark.slow
def test_no_extreme_value_makes_glpk_abort(pytestconfig):
    folder = pytestconfig.rootpath / "tests"
    done = subprocess.run([sys.executable, "-c", EXTREMES], capture_output=True, cwd=folder)
    assert done.stdout.splitlines()[-1:] == [b"alive"], done.stderr.decode()
