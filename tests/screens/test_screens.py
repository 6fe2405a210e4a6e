import gzip
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import cobra
import numpy as np
import pandas as pd
import pytest
from small_models import midpoint_factor, producer, replicator, self_maker

import cobra_defba as cd
from cobra_defba.screens import worker

RUN = {"end_time": 2, "step": 0.5}
ENSEMBLE = {"ranges": {"grow": (0.5, 2)}, **RUN}


def grown(rate):
    return midpoint_factor(np.asarray(rate), 0.5) ** 4


@pytest.fixture
def runs(monkeypatch):
    """The members that are run in this process. ``stop_at`` presses Ctrl-C in one of them."""

    class Runs(list):
        stop_at = None

    def counted(job, member):
        if len(seen) == seen.stop_at:
            raise KeyboardInterrupt
        seen.append(member)
        return run_member(job, member)

    seen, run_member = Runs(), worker.run_member
    monkeypatch.setattr(worker, "run_member", counted)
    return seen


def isozymes():
    model = self_maker()
    model.remove_reactions(["grow"])
    model.add_reaction("fast", "2 N --> E", enzyme="E", kcat=0.5, genes="a and b")
    model.add_reaction("slow", "2 N --> E", enzyme="E", kcat=0.2, genes="c or d")
    return model


def test_each_member_of_an_ensemble_grows_at_its_own_kcat():
    model = self_maker()
    screen = cd.monte_carlo(model, samples=9, record=["grow", "growth_rate"], **ENSEMBLE)
    factors = screen.table["grow"]
    np.testing.assert_allclose(screen.table["final_biomass"], grown(0.5 * factors))
    bands = screen.bands([0, 0.5, 1])
    np.testing.assert_allclose(
        bands.loc["biomass", 2.0], grown(0.5 * factors.quantile([0, 0.5, 1]))
    )
    assert bands.loc["grow"].index.tolist() == [0, 0.5, 1, 1.5]
    assert model.traits("grow").kcat_forward == 0.5
    assert "9 members by defba: 9 optimal" in repr(screen)


@pytest.mark.parametrize(
    ("name", "factor", "biomass", "food"),
    [
        ("degradation:E", 3, grown(0.2), None),
        ("enzyme:E", 0.5, grown(0.15), None),
        ("stoichiometry:grow:E", 2, grown(0.9), None),
        ("supply:N", 2, grown(0.4), 200 + 2 - 2.5 * (grown(0.4) - 1)),
        ("feed:N", 5, grown(0.4), 100 + 10 - 2.5 * (grown(0.4) - 1)),
        ("maintenance:burn", 0.0, grown(0.4), 100 + 2 - 2.5 * (grown(0.4) - 1)),
    ],
)
def test_a_factor_reaches_each_kind_of_value(name, factor, biomass, food):
    model = self_maker(food=100, degradation=0.1)
    model.externals.N.inflow = 1
    if "burn" in name:
        model.add_reaction("burn", "N -->", maintenance=1)
    run = {"parsimonious": True, **RUN}
    table = cd.sweep(model, factors={name: [factor, 1]}, **run).table
    assert table["final_biomass"].tolist() == pytest.approx([biomass, grown(0.4)])
    if food:
        assert table["final:N"][0] == pytest.approx(food)


def test_a_factor_on_a_feed_scales_its_events_as_in_rdefba():
    run = {"events": [cd.Feed("N", rate=1)], "horizon": 0.5, **RUN}
    table = cd.sweep(self_maker(food=100), factors={"feed:N": [3]}, method="sdefba", **run).table
    assert table["final:N"][0] == pytest.approx(100 + 6 - 2 * (grown(0.5) - 1))
    # With no uptake, a medium of 2 times 5 keeps the vessel at 10.
    events = [cd.Dilution(0.1, medium={"N": 5}), cd.BoundChange("grow", bounds=(0, 0))]
    table = cd.sweep(self_maker(food=10), factors={"feed:N": [2]}, events=events, **RUN).table
    assert table["final:N"][0] == pytest.approx(10)


def test_a_sweep_runs_the_whole_grid():
    table = cd.sweep(
        self_maker(),
        factors={"grow": [1, 2]},
        values={"kcat_forward:grow": [0.1, 0.3], "initial_amount:E": [2]},
        settings={"scheme": ["euler", "midpoint"]},
        **RUN,
    ).table
    rates = (table["grow"] * table["kcat_forward:grow"]).to_numpy()
    assert rates.tolist() == pytest.approx([0.1, 0.1, 0.3, 0.3, 0.2, 0.2, 0.6, 0.6])
    expected = np.where(table["scheme"] == "euler", (1 + rates / 2) ** 4, grown(rates))
    np.testing.assert_allclose(table["final_biomass"], 2 * expected)


def test_a_failed_member_is_a_row_with_its_reason():
    model = self_maker(food=10)
    model.add_reaction("burn", "N -->")
    axes = {"values": {"maintenance:burn": [0, 100]}, "settings": {"step": [0.5, 0.3]}}
    screen = cd.sweep(model, **axes, end_time=2)
    assert screen.table["status"].tolist() == ["optimal", "invalid", "infeasible", "invalid"]
    assert "divide" in screen.table["reason"][1] and "infeasible" in screen.table["reason"][2]
    assert screen.failed["final_biomass"].isna().all()
    with pytest.warns(cd.DefbaWarning, match="3 of 4 members failed"):
        assert screen.bands(0.5).loc["biomass", 2.0].item() == pytest.approx(grown(0.5))


def test_knock_outs_follow_the_gene_rules_and_equal_mutants_share_a_run(runs):
    genes = ["a", "b", "c", ("c", "d"), ("a", "c", "d")]
    table = cd.knockouts(isozymes(), genes=genes, method="rba").table
    assert table["knockout"].tolist() == ["wild type", "a", "b", "c", "c + d", "a + c + d"]
    assert table["closed"].tolist() == ["", "fast", "fast", "", "slow", "fast slow"]
    assert table["relative"].tolist() == pytest.approx([1, 0.4, 0.4, 1, 1, 0])
    assert len(runs) == 4
    table = cd.knockouts(isozymes(), reactions="all", **RUN).table
    np.testing.assert_allclose(table["final_biomass"], grown([0.5, 0.2, 0.5]))


@pytest.mark.slow
def test_the_lethal_genes_of_e_coli_core_are_those_of_fba():
    table = cd.knockouts(cd.load_example("ecoli_core"), method="rba").table
    lethal = table.loc[~(table["relative"] > 0.01), "knockout"]
    source = cobra.io.load_model("textbook")
    essential = cobra.flux_analysis.find_essential_genes(source, processes=1)
    assert set(lethal) == {gene.id for gene in essential}
    assert len(lethal) == 7


def test_a_mutant_starts_adapted_or_as_the_wild_type():
    model = self_maker()
    model.add_macromolecule("F", weight=1, initial_amount=1)
    model.add_reaction("spare", "2 N --> F", enzyme="F", kcat=0.2)
    final = {
        start: cd.knockouts(model, reactions=["grow"], start=start, **RUN).table["final_biomass"]
        for start in ("wild_type", "balanced")
    }
    np.testing.assert_allclose(final["wild_type"], [grown(0.5) + grown(0.2), 1 + grown(0.2)])
    np.testing.assert_allclose(final["balanced"], [2 * grown(0.5), 2 * grown(0.2)])


def test_members_can_run_rdefba():
    run = {"method": "rdefba", "horizon": 1, "uncertainty": {"grow": (0.5, 1)}, **RUN}
    table = cd.sweep(self_maker(), factors={"grow": [1, 2]}, **run).table
    np.testing.assert_allclose(table["final_biomass"], grown([0.25, 0.5]))


def test_an_interrupted_screen_resumes_and_ends_the_same(tmp_path, runs):
    whole = cd.monte_carlo(self_maker(), samples=6, **ENSEMBLE)
    options = {"samples": 6, "checkpoint": tmp_path / "saved.jsonl", **ENSEMBLE}
    runs.stop_at = 6 + 3
    with pytest.raises(cd.RunInterrupted, match="3 of 6") as stop:
        cd.monte_carlo(self_maker(), **options)
    pd.testing.assert_frame_equal(stop.value.partial.table, whole.table.head(3))
    # As after a power cut, the last line is torn.
    options["checkpoint"].write_bytes(options["checkpoint"].read_bytes()[:-20])
    runs.stop_at = None
    resumed = cd.monte_carlo(self_maker(), **options)
    assert len(runs) == 6 + 3 + 4
    assert resumed.table.equals(whole.table) and resumed.courses.equals(whole.courses)
    cd.monte_carlo(self_maker(), **options | {"samples": 8})
    assert len(runs) == 6 + 3 + 4 + 2


def test_a_checkpoint_of_something_else_is_refused_and_left_alone(tmp_path):
    path = tmp_path / "saved.jsonl"
    options = {"samples": 1, "checkpoint": path, **ENSEMBLE}
    cd.monte_carlo(self_maker(), **options)
    saved = path.read_bytes()
    with pytest.raises(cd.InputError, match="different model"):
        cd.monte_carlo(self_maker(kcat=0.6), **options)
    with pytest.raises(cd.InputError, match=r"step was 0\.5 and is 1"):
        cd.monte_carlo(self_maker(), **options | {"step": 1})
    assert path.read_bytes() == saved
    for content, message in ((b"my,data\n", "no checkpoint"), (gzip.compress(saved), "unpack")):
        path.write_bytes(content)
        with pytest.raises(cd.FileFormatError, match=message):
            cd.monte_carlo(self_maker(), **options)
        assert path.read_bytes() == content


def test_quick_members_have_results(recwarn):
    screen = cd.knockouts(isozymes(), reactions="all", quick=True, **RUN)
    assert set(screen.table["status"]) == {"feasible"} and screen.failed.empty
    final = grown([0.5, 0.2, 0.5])
    np.testing.assert_allclose(screen.bands([0, 1]).loc["biomass", 2.0], [final[1], final[0]])
    # The integral of a biomass that grows at a rate is its gain over that rate.
    relative = (final[1] - 1) / 0.2 / ((final[0] - 1) / 0.5)
    assert screen.table["relative"].tolist() == pytest.approx([1, relative, 1])
    assert not recwarn


def test_balanced_growth_stays_exact_in_a_quick_screen():
    table = cd.knockouts(isozymes(), reactions="all", method="rba", quick=True).table
    assert set(table["status"]) == {"optimal"}
    assert table["growth_rate"].tolist() == pytest.approx([0.5, 0.2, 0.5])


@pytest.mark.parametrize("option", [{"quick": True}, {"gap": 0.01}])
def test_a_checkpoint_resumes_only_at_its_own_precision(option, tmp_path, runs):
    def screen(name, **options):
        cd.monte_carlo(self_maker(), samples=1, checkpoint=tmp_path / name, **ENSEMBLE, **options)

    screen("default")
    screen("default", quick=False, gap=None)
    screen("rough", **option)
    screen("rough", **option)
    for name, options in (("default", option), ("rough", {})):
        with pytest.raises(cd.InputError, match=f"other settings: {next(iter(option))} was"):
            screen(name, **options)
    assert len(runs) == 2


def test_a_member_that_ran_out_of_time_is_run_again(tmp_path):
    options = {"samples": 2, "checkpoint": tmp_path / "saved.jsonl", **ENSEMBLE}
    hurried = cd.monte_carlo(self_maker(), time_limit=1e-9, **options)
    assert set(hurried.table["status"]) == {"time_limit"}
    assert cd.monte_carlo(self_maker(), **options).failed.empty


def test_threads_give_the_serial_result(enzymatic_growth):
    options = {"samples": 8, "step": 0.5}
    serial = cd.monte_carlo(enzymatic_growth, **options)
    with ThreadPoolExecutor(3) as pool:
        threaded = cd.monte_carlo(enzymatic_growth, executor=pool, **options)
    assert threaded.table.equals(serial.table) and threaded.courses.equals(serial.courses)
    assert pickle.loads(pickle.dumps(threaded)).table.equals(serial.table)
    with pytest.raises(cd.InputError, match="takes no work"):
        cd.monte_carlo(enzymatic_growth, executor=pool, **options)


@pytest.mark.parametrize(
    ("screen", "options", "message"),
    [
        (cd.sweep, {}, "Give factors, values or settings"),
        (cd.sweep, {"factors": {"grow": 2}}, "must be a list"),
        (cd.sweep, {"factors": {"grow": [-1]}}, "negative"),
        (cd.sweep, {"values": {"colour:E": [1]}}, "names no value"),
        (cd.sweep, {"values": {"weight:E": [math.nan]}}, "NaN"),
        (cd.sweep, {"settings": {"step": [1]}}, "both swept and given"),
        (cd.sweep, {"factors": {"grow": range(1, 1000), "secrete": range(1, 1000)}}, "limit"),
        (cd.knockouts, {"reactions": ["grwo"]}, "Did you mean 'grow'"),
        (cd.knockouts, {"genes": ["x"]}, "no gene"),
        (cd.knockouts, {"record": ["Q"]}, "There is no species"),
        (cd.knockouts, {"scheme": "rk4"}, "scheme must be one of"),
        (cd.knockouts, {"gap": 2}, "gap"),
        (cd.knockouts, {"processes": 0}, "at least 1"),
        (cd.knockouts, {"executor": ThreadPoolExecutor}, "executor must be"),
        (cd.monte_carlo, {"uncertainty": {"grow": (1, 2)}}, "as ranges="),
    ],
)
def test_bad_input_is_named_before_any_member_runs(screen, options, message, runs):
    with pytest.raises(cd.InputError, match=message):
        screen(producer(), **RUN, **options)
    assert not runs


@pytest.mark.parametrize("start", ["model", "wild_type", "balanced"])
def test_a_sweep_of_the_inoculum_scales_any_start(start):
    run = {"end_time": 1, "step": 0.5, "start": start}
    table = cd.sweep(self_maker(), values={"initial_biomass": [2, 6]}, **run).table
    growth = midpoint_factor(0.5, 0.5) ** 2
    assert list(table["final_biomass"]) == pytest.approx([2 * growth, 6 * growth])


def test_an_event_does_not_undo_a_gene_knock_out_in_a_screen():
    events = [cd.BoundChange("grow", bounds=(0, 100))]
    table = cd.knockouts(replicator(), end_time=2, step=0.5, events=events).table
    assert table["final_biomass"][1] == pytest.approx(1)


@pytest.mark.parametrize("foreseen", [False, True])
def test_an_event_that_induces_a_reaction_does_so_in_the_wild_type_only(foreseen):
    model = self_maker()
    model.reactions.grow.knock_out()
    induced = cd.BoundChange("grow", bounds=(0, 100), start=1, foreseen=foreseen)
    table = cd.knockouts(model, method="sdefba", horizon=1, events=induced, **RUN).table
    assert table["final_biomass"].tolist() == pytest.approx([midpoint_factor(0.5, 0.5) ** 2, 1])


def test_a_checkpoint_tells_a_lost_gene_from_a_closed_reaction(tmp_path):
    model, options = replicator(), {"checkpoint": tmp_path / "screen.jsonl", **RUN}
    model.reactions.grow.knock_out()
    cd.knockouts(model, **options)
    model.genes.g.knock_out()
    with pytest.raises(cd.InputError, match="different model"):
        cd.knockouts(model, **options)
