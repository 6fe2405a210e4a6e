"""Laws that hold on any network, tried on random ones."""

import math

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx
from small_models import in_other_units

import cobra_defba as cd
from cobra_defba.formulation.schemes import SCHEMES

pytestmark = pytest.mark.filterwarnings("ignore:The step is too long")
quickly = settings(
    max_examples=10,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
GRID = {"end_time": 2, "step": 0.5}


def sizes(low, high):
    """Numbers spread evenly on a log scale."""
    return st.integers(0, 1000).map(lambda i: low * (high / low) ** (i / 1000))


def often_zero(values):
    return st.just(0.0) | values


@st.composite
def networks(draw):
    """The species and reactions of a cell that can always idle, and cannot grow without food.

    A chain from the first nutrient reaches every metabolite, so that most of the cells grow.
    """
    foods = [f"N{i}" for i in range(draw(st.integers(1, 2)))]
    pool = [f"A{i}" for i in range(draw(st.integers(1, 3)))]
    enzymes = [f"E{i}" for i in range(draw(st.integers(2, 4)))]
    species, reactions = {}, {}
    for name in foods:
        species[name] = {
            "initial_amount": draw(sizes(0.1, 100)),
            "inflow": draw(often_zero(sizes(0.01, 3))),
            "decay": draw(often_zero(sizes(0.01, 1))),
        }
    for name in [*enzymes, "Q"]:
        species[name] = {
            "weight": draw(sizes(0.3, 3)),
            "objective_weight": draw(st.none() | sizes(0.1, 10)),
            "initial_amount": draw(sizes(0.1, 1)) if name in ("E0", "Q") else 0.0,
            "degradation": 0.0 if name == "Q" else draw(often_zero(sizes(0.01, 0.5))),
        }
    for name in enzymes[1:]:
        species[name]["initial_amount"] = draw(often_zero(sizes(0.1, 1)))
    masses = {name: species[name]["weight"] * species[name]["initial_amount"] for name in enzymes}
    own = species["Q"]["weight"] * species["Q"]["initial_amount"]
    species["Q"]["quota"] = draw(often_zero(sizes(0.1, 1))) * own / (own + sum(masses.values()))

    def add(equation, enzyme, kcats, reversible=False):
        reactions[f"r{len(reactions)}"] = {
            "equation": equation,
            "enzyme": enzyme,
            "kcat": draw(kcats),
            "kcat_backward": draw(kcats) if reversible else None,
            "bounds": (-math.inf if reversible else 0, draw(st.just(math.inf) | sizes(0.1, 10))),
            "proportional_bounds": (-math.inf, draw(st.just(math.inf) | sizes(0.1, 10))),
        }

    any_enzyme, small = st.sampled_from(enzymes), st.sampled_from([*foods, *pool])
    links = [*zip([foods[0], *pool], pool, strict=False), *((name, pool[0]) for name in foods[1:])]
    links += draw(st.lists(st.tuples(small, small).filter(lambda p: p[0] != p[1]), max_size=3))
    for source, target in links:
        add({source: -1, target: 1}, draw(any_enzyme), sizes(1, 100), draw(st.booleans()))
    for name in [*enzymes, "Q"]:
        parts = draw(st.dictionaries(st.sampled_from(pool), sizes(0.5, 5), min_size=1))
        add({name: 1} | {part: -count for part, count in parts.items()}, "E0", sizes(0.1, 2))
    return species, reactions


def build(network, order=list):
    species, reactions = network
    model = cd.DefbaModel("random")
    for name in order(species):
        (model.add_external if name[0] == "N" else model.add_macromolecule)(name, **species[name])
    for name in order(reactions):
        model.add_reaction(name, **reactions[name])
    return model


def best(model, **options):
    # The limit turns a stalled solver into a failure that shows its network.
    return cd.defba(model, **GRID, time_limit=120, **options).objective_value


def some_ranges(data, model):
    names = st.sampled_from(model.reactions.list_attr("id"))
    ranges = st.tuples(sizes(0.3, 1), sizes(1.1, 3))
    return data.draw(st.dictionaries(names, ranges, min_size=1, max_size=2))


@quickly
@given(networks(), st.data(), sizes(1.01, 10))
def test_a_higher_kcat_never_lowers_the_objective(network, data, factor):
    model = build(network)
    before, name = best(model), data.draw(st.sampled_from(list(network[1])))
    forward, backward = factor * model.kcats.loc[name, ["forward", "backward"]]
    model.set_kcat(name, forward=forward, backward=backward)
    assert best(model) >= before * (1 - 1e-7)


@quickly
@given(networks(), sizes(0.01, 100), sizes(0.1, 1.9))
def test_more_nutrient_never_lowers_the_objective(network, amount, time):
    model = build(network)
    before, unfed = best(model), best(model, events=cd.Bolus("N0", amount=0, time=time))
    assert best(model, events=cd.Bolus("N0", amount=amount, time=time)) >= unfed * (1 - 1e-7)
    model.initial_amounts["N0"] += amount
    assert best(model) >= before * (1 - 1e-7)


@quickly
@given(networks(), st.sampled_from([0.5, 1, 2, 4]), st.data())
def test_no_receding_run_beats_defba(network, horizon, data):
    model = build(network)
    ceiling, ranges = best(model) * (1 + 1e-7), some_ranges(data, model)
    assert cd.sdefba(model, horizon=horizon, **GRID).objective_value <= ceiling
    robust = cd.rdefba(model, horizon=horizon, uncertainty=ranges, **GRID)
    assert robust.objective_value <= ceiling
    assert cd.check_kcats(robust, {name: low for name, (low, _) in ranges.items()}).empty


@quickly
@given(networks(), sizes(0.5, 2))
def test_an_uncertainty_of_no_width_gives_sdefba(network, factor):
    model = build(network)
    robust = cd.rdefba(model, horizon=1.5, uncertainty={"all": (factor, factor)}, **GRID)
    for name, (_, forward, backward) in model.kcats.iterrows():
        model.set_kcat(name, forward=factor * forward, backward=factor * backward)
    plain = cd.sdefba(model, horizon=1.5, **GRID)
    assert robust.amounts.to_numpy() == approx(plain.amounts.to_numpy())


@quickly
@given(networks(), st.randoms(use_true_random=True))
def test_the_order_of_species_and_reactions_does_not_matter(network, random):
    shuffled = build(network, lambda names: random.sample(list(names), len(names)))
    assert best(shuffled) == approx(best(build(network)), rel=1e-7)


@quickly
@given(networks(), sizes(1e-9, 1e9), sizes(1 / 3600, 3600))
def test_units_do_not_matter(network, amount, time):
    model = build(network)
    other = in_other_units(model, amount=amount, time=time)
    found = cd.defba(other, **{name: value * time for name, value in GRID.items()})
    assert found.objective_value / time == approx(best(model), rel=1e-7)
    assert cd.rba(other).growth_rate * time == approx(cd.rba(model).growth_rate, rel=1e-6)


@quickly
@given(networks(), st.sampled_from(list(SCHEMES)))
def test_solvers_agree(network, scheme):
    model = build(network)
    expected = best(model, scheme=scheme, solver="glpk_exact")
    for solver in ("hybrid", "glpk"):
        assert best(model, scheme=scheme, solver=solver) == approx(expected, rel=1e-7)


@quickly
@given(networks(), st.data())
def test_the_sbml_round_trip_is_exact(tmp_path_factory, network, data):
    model, path = build(network), tmp_path_factory.getbasetemp() / "random.xml"
    model.uncertainty = some_ranges(data, model)
    cd.write_sbml_model(model, path)
    before, after = (cd.rdefba(m, horizon=1, **GRID) for m in (model, cd.read_sbml_model(path)))
    assert after.amounts.equals(before.amounts) and after.fluxes.equals(before.fluxes)
