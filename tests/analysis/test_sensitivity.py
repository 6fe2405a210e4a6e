import math

import cobra
import numpy as np
import pytest
from small_models import midpoint_factor, producer, self_maker

import cobra_defba as cd


def finite_difference(model, reaction, result, change=1e-4):
    """Return d ln(result) / d ln(kcat) from two more solves."""
    traits, logs = model.traits(reaction), []
    forward, backward = traits.kcat_forward, traits.kcat_backward
    for factor in (math.exp(change), math.exp(-change)):
        with model:
            model.set_kcat(reaction, forward=factor * forward, backward=factor * backward)
            logs.append(math.log(result(model)))
    return (logs[0] - logs[1]) / (2 * change)


def test_exponential_growth_against_calculus():
    run = {"end_time": 2, "step": 0.5, "objective": "final_biomass"}
    result = cd.sensitivity(self_maker(kcat=0.5, degradation=0.1), **run)
    assert result.growth_rate == pytest.approx(0.4)
    assert result.objective_value == pytest.approx(midpoint_factor(0.4, 0.5) ** 4)
    assert result.table.loc["grow", "growth"] == pytest.approx(0.5 / 0.4)
    assert result.table.loc["grow", "objective"] == pytest.approx(0.5 * 2 / (1 - 0.1**2))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"scheme": "euler"},
        {"scheme": "radau3"},
        {"scheme": "damped"},
        {"discount": 0.3, "parsimonious": True},
        {"objective": "final_biomass"},
        {"objective": cd.Product("E", growth_share=0.9)},
        {"events": [cd.BoundChange("VM", bounds=(0, 0), start=2.1)]},
    ],
    ids=str,
)
@pytest.mark.slow
def test_the_objective_agrees_with_finite_differences(enzymatic_growth, solver, options):
    run = {"step": 0.25, "solver": solver, **options}
    table = cd.sensitivity(enzymatic_growth, **run).table
    for name in ("VA", "VE", "VM"):
        expected = finite_difference(
            enzymatic_growth, name, lambda model: cd.defba(model, **run).objective_value
        )
        assert table.loc[name, "objective"] == pytest.approx(expected, abs=1e-5)


@pytest.mark.slow
def test_every_kcat_of_core_carbon_agrees_with_finite_differences(core_carbon):
    model, run = core_carbon, {"end_time": 30, "step": 2}
    # A balanced start sits on a kink, where the slopes on the two sides differ.
    for name, amount in cd.rba(model).amounts.items():
        model.initial_amounts[name] = amount * (1.2 if name == "S" else 1) + 1e-6
    table = cd.sensitivity(model, **run).table
    assert len(table) == 31
    for name, row in table.iterrows():
        growth = finite_difference(model, name, lambda model: cd.rba(model).growth_rate, 1e-3)
        objective = finite_difference(model, name, lambda m: cd.defba(m, **run).objective_value)
        assert (row["growth"], row["objective"]) == pytest.approx((growth, objective), abs=1e-5)


def test_a_reaction_that_runs_backward_counts():
    model = self_maker()
    model.remove_reactions(["grow"])
    model.add_reaction("out", "A <=> N", enzyme="E", kcat=100, kcat_backward=2)
    model.add_reaction("grow", "A --> E", enzyme="E", kcat=1)
    # The growth rate is 1/(1/2 + 1/1).
    table = cd.sensitivity(model, method="rba").table
    assert table["growth"].to_dict() == pytest.approx({"grow": 2 / 3, "out": 1 / 3})
    assert table.index.tolist() == ["grow", "out"]


def test_ranges_decide_what_to_measure_next(enzymatic_growth):
    plain = cd.sensitivity(enzymatic_growth, uncertainty={}).table
    first, second, last = plain.index
    ranges = {first: (0.99, 1.01), last: (0.1, 10)}
    result = cd.sensitivity(enzymatic_growth, uncertainty=ranges)
    assert result.table.index.tolist() == [last, first, second]
    assert result.table.loc[last, "swing"] == pytest.approx(plain["objective"][last] * np.log(100))
    assert result.table["share"].sum() == pytest.approx(1)
    assert result.top(3) == ranges | {second: (0.5, 2)}
    whole = cd.sensitivity(enzymatic_growth, uncertainty={"E": (0.5, 2)}).table
    assert whole["objective"].to_dict() == pytest.approx({"E": plain["objective"].sum()})
    assert "first 3 of 3 kcats" in repr(result) and "<table" in result._repr_html_()


def test_a_cell_without_food_has_a_note_and_no_sensitivity():
    result = cd.sensitivity(producer(food=0), end_time=1, step=0.5)
    assert not result.table[["growth", "objective"]].to_numpy().any()
    assert "cannot grow" in result.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "sdefba"}, "method must be one of"),
        ({"method": "rba", "step": 1}, "leave out step"),
        ({"uncertainty": {"supply:N": (0.5, 2)}}, "is no kcat"),
    ],
)
def test_bad_input_is_named(enzymatic_growth, options, message):
    with pytest.raises(cd.InputError, match=message):
        cd.sensitivity(enzymatic_growth, **options)


@pytest.mark.slow
def test_a_converted_model_agrees_with_finite_differences():
    source = cobra.io.load_model("textbook")
    model = cd.convert(source, medium={"glc__D_e": 10}, uptake_limits=False)
    # Away from the kink of a balanced start.
    for index, species in enumerate(model.enzymes):
        species.initial_amount = species.initial_amount * (1 + index % 7 / 20)
    run = {"end_time": 1.5, "step": 0.25}
    # Isozymes tie, so only a factor on all copies of a reaction has a derivative.
    names = {model.traits(name).origin or name for name in model.kcats.index}
    table = cd.sensitivity(model, uncertainty=dict.fromkeys(names, (0.5, 2)), **run).table
    for name in table.index[:5]:
        factors = {name: [math.exp(-1e-4), math.exp(1e-4)]}
        growth = cd.sweep(model, factors=factors, method="rba").table["growth_rate"]
        objective = cd.sweep(model, factors=factors, **run).table["objective_value"]
        expected = np.log([growth[1] / growth[0], objective[1] / objective[0]]) / 2e-4
        assert expected.min() > 1e-3
        assert table.loc[name, ["growth", "objective"]].tolist() == pytest.approx(expected, 1e-3)
