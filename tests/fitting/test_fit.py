"""Fits of the self-maker. Its kcat of 0.5 is its growth rate, so 0.8 takes a factor of 1.6."""

import pickle
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from growth_curves import TIMES, curve, noisy
from small_models import self_maker

import cobra_defba as cd
from cobra_defba.methods.by_name import TIME_COURSES
from cobra_defba.screens.member import METHODS

RATE = {"grow": (0.2, 5)}
slow = pytest.mark.slow


@pytest.fixture
def model():
    return self_maker(food=40)


def fit(model, data, parameters=RATE, **options):
    return cd.fit(model, data, parameters=parameters, **({"step": 0.25, "starts": 1} | options))


@pytest.fixture
def before_each_run(monkeypatch):
    """Call a function with the model and the options of each run."""

    def install(hook):
        def defba(model, **options):
            hook(model, options)
            return TIME_COURSES["defba"](model, **options)

        monkeypatch.setitem(METHODS, "defba", defba)

    return install


def test_known_values_come_back_in_a_fitted_copy(model):
    result = fit(model, noisy(curve(start=0.5)), RATE | {"biomass": (0.1, 10)})
    assert result.status == "converged"
    assert result.values == pytest.approx({"grow": 1.6, "biomass": 0.5}, rel=0.1)
    low, high = result.intervals["grow"]
    assert 1.4 < low < 1.6 < high < 1.8
    assert result.table["determined"].all()
    assert not result.notes
    noise = (noisy(curve()) - curve())[["biomass", "N"]].pow(2).mean() ** 0.5
    assert result.errors["rmse"].to_dict() == pytest.approx(noise.to_dict(), rel=0.15)

    assert (model.traits("grow").kcat_forward, model.initial_amounts["E"]) == (0.5, 1)
    assert result.model.traits("grow").kcat_forward == pytest.approx(0.5 * result.values["grow"])
    again = cd.defba(result.model, end_time=3, step=0.25)
    assert result.solution.biomass.to_numpy() == pytest.approx(again.biomass.to_numpy())

    assert result.uncertainty.keys() == {"grow"}
    assert np.multiply(result.uncertainty["grow"], result.values["grow"]) == pytest.approx(
        (low, high)
    )
    grid = {"end_time": 1, "step": 0.25}
    robust = cd.rdefba(result.model, uncertainty=result.uncertainty, horizon=0.5, **grid)
    slowest = result.values["biomass"] * np.exp(0.5 * low)
    assert robust.biomass.iloc[-1] == pytest.approx(slowest, rel=5e-3)
    assert not len(
        cd.monte_carlo(result.model, ranges=result.uncertainty, samples=2, **grid).failed
    )
    for text in ("converged", "95% interval", "grow", "rmse"):
        assert text in str(result)
    assert pickle.loads(pickle.dumps(result)).values == result.values


@slow
@pytest.mark.parametrize("options", [{}, {"method": "sdefba", "horizon": 0.5, "foresight": False}])
def test_a_lag_is_a_time_and_a_supply_a_factor(model, options, tmp_path):
    curve(lag=0.6, food=30).to_csv(path := tmp_path / "curve.csv", index=False)
    parameters = {"kcats": (0.05, 10), "lag": (0, 2.5), "supply:N": (0.1, 10)}
    result = fit(model, path, parameters, starts=None, **options)
    assert result.values == pytest.approx({"kcats": 1.6, "lag": 0.6, "supply:N": 0.75}, rel=0.01)
    assert result.model.lag == result.values["lag"]
    assert result.solution.method == options.get("method", "defba")
    assert result.uncertainty.keys() == {"kcats", "supply:N"}


@slow
@pytest.mark.filterwarnings("ignore::cobra_defba.DefbaWarning")
@pytest.mark.parametrize("stated", [None, 2.0])
def test_biomass_scales_a_start_from_balanced_growth(stated):
    model = self_maker(food=40, kcat=0.8, start=None)
    model.initial_biomass = stated
    result = fit(model, curve(start=0.5), {"biomass": (0.1, 10)})
    assert result.values["biomass"] == pytest.approx(0.5 / (stated or 1), rel=0.01)


@slow
def test_a_limit_that_does_not_bind_at_the_start_is_found():
    model = self_maker(food=40, kcat=1.0)
    model.set_proportional_bounds("grow", (0, 100))
    result = fit(model, curve(), {"vmax:N": (0.007, 50)})
    assert result.values["vmax:N"] == pytest.approx(0.008, rel=0.01)


@slow
def test_a_limit_that_never_binds_is_known_from_one_side():
    model = self_maker(food=40, kcat=0.8)
    model.set_proportional_bounds("grow", (0, 4))
    result = fit(model, noisy(curve()), {"vmax:N": (0.01, 10)})
    low, high = result.intervals["vmax:N"]
    assert 0.13 < low < 0.2
    assert high == 10
    assert not result.table["determined"].any()
    assert "do not determine vmax:N" in str(result)


@slow
def test_parameters_with_one_effect_are_named():
    model = self_maker(food=40, kcat=0.8)
    late = curve(TIMES[4:], lag=0.5)[["time", "biomass"]]
    result = fit(model, late, {"lag": (0, 1), "biomass": (0.3, 3)})
    assert "cannot tell lag and biomass apart" in result.notes[0]
    assert result.intervals["lag"] == (0, 1)


@slow
def test_a_poor_fit_on_a_bound_says_so(model):
    with pytest.warns(cd.DefbaWarning, match="poor: it misses biomass by"):
        result = fit(model, curve(), {"grow": (0.5, 1.1)})
    assert result.status == "poor"
    assert result.values["grow"] == pytest.approx(1.1, rel=1e-3)
    assert result.table.loc["grow", "on_bound"]
    assert "On the upper bound: grow" in str(result)


@slow
def test_standard_deviations_set_the_weights(model):
    # The two variables disagree, so the fit follows whichever is measured better.
    table = curve(rate=0.8).assign(N=curve(rate=0.7)["N"])
    for sds, factor in (((0.01, 5), 1.6), ((5, 0.01), 1.4)):
        result = fit(model, table.assign(biomass_sd=sds[0], N_sd=sds[1]))
        assert result.values["grow"] == pytest.approx(factor, rel=0.01)


@slow
def test_experiments_share_a_rate_and_keep_their_own_lags(model):
    fed = curve(lag=0.9, start=2, food=60)
    fed["N"] += 10 * (TIMES >= 1.1)
    fed[["biomass", "N"]] /= 2
    experiments = [
        cd.Experiment(curve(TIMES[:8], lag=0.3), parameters={"lag": (0, 1.5)}),
        cd.Experiment(
            fed,
            name="fed",
            initial_amounts={"N": 60},
            biomass=2,
            volume=2,
            events=[cd.Bolus("N", amount=10, time=1.1)],
            parameters={"lag": (0, 1.5)},
        ),
    ]
    result = fit(model, experiments)
    assert result.values == pytest.approx({"grow": 1.6, "lag[1]": 0.3, "lag[fed]": 0.9}, rel=0.01)
    assert [each.lag for each in result.models.values()] == pytest.approx([0.3, 0.9], rel=0.01)
    assert [each.biomass.index[-1] for each in result.solutions.values()] == [2, 3]
    assert result.errors.loc[("fed", "N"), "relative_rmse"] < 0.01
    assert result.model is result.models["1"]
    assert (model.volume, model.initial_amounts["N"]) == (1, 40)


@slow
def test_a_feed_is_fitted_in_its_events():
    table = curve(rate=0.5).assign(N=lambda table: table["N"] + 3 * table["time"])
    result = fit(self_maker(food=40), table, {"feed:N": (0, 5)}, events=[cd.Feed("N", rate=2)])
    assert result.values["feed:N"] == pytest.approx(1.5, rel=0.01)
    again = cd.defba(result.model, **result.options["1"])
    assert again.medium["N"].iloc[-1] == pytest.approx(table["N"].iloc[-1], rel=0.01)


@slow
def test_the_run_covers_the_data_unless_told_otherwise(model):
    assert fit(model, curve(), step=0.4).solution.settings["end_time"] == 3.2
    with pytest.warns(cd.DefbaWarning, match="8 values after the end time"):
        result = fit(model, curve(), end_time=2)
    assert result.values["grow"] == pytest.approx(1.6, rel=0.01)


def failing_above(kcat):
    def hook(model, options):
        if model.traits("grow").kcat_forward > kcat:
            raise cd.InfeasibleError("Too fast.")

    return hook


@slow
def test_failed_runs_are_avoided_but_not_hidden(model, before_each_run):
    before_each_run(failing_above(0.9))
    result = fit(model, curve())
    assert (result.status, result.values["grow"]) == ("converged", pytest.approx(1.6, rel=0.01))
    assert "runs failed" in result.notes[-1]

    before_each_run(failing_above(0.79))
    with pytest.warns(cd.DefbaWarning, match="Runs fail right beside the fitted grow"):
        assert fit(model, curve()).status == "stalled"


def test_if_every_run_fails_the_error_gives_a_reason(model, before_each_run):
    before_each_run(failing_above(0))
    with pytest.raises(cd.SolveError, match=r"All \d+ runs failed.*Too fast"):
        fit(model, curve())


@slow
def test_a_stuck_run_is_given_up(model, before_each_run, monkeypatch):
    def hook(model, options):
        if model.traits("grow").kcat_forward > 1:
            assert options["time_limit"] < 60
            raise cd.TimeLimitError("Out of time.")

    before_each_run(hook)
    result = fit(model, curve(), time_limit=600)
    assert result.values["grow"] == pytest.approx(1.6, rel=0.01)
    assert "times as long as any other" in result.notes[-1]


def test_ctrl_c_keeps_the_best_so_far(model, before_each_run):
    kcats = []

    def hook(model, options):
        if len(kcats) == 5:
            raise KeyboardInterrupt
        kcats.append(model.traits("grow").kcat_forward)

    before_each_run(hook)
    with pytest.raises(cd.RunInterrupted, match="after 4 runs") as caught:
        fit(model, curve())
    best = min(kcats, key=lambda kcat: ((curve(rate=kcat) - curve())["N"] ** 2).sum())
    partial = caught.value.partial
    assert (partial.status, partial.values["grow"]) == ("interrupted", pytest.approx(best / 0.5))
    assert partial.intervals == RATE
    assert partial.solution.biomass.iloc[-1] == pytest.approx(np.exp(3 * best), rel=0.05)


@slow
def test_the_time_limit_keeps_the_best_so_far(model, before_each_run):
    before_each_run(lambda model, options: time.sleep(0.2))
    with pytest.raises(cd.TimeLimitError, match=r"kept in \.partial") as caught:
        fit(model, curve(), time_limit=1.5)
    assert caught.value.partial.status == "time_limit"
    assert caught.value.partial.runs < 7


@slow
def test_a_short_lag_is_hidden_by_the_starting_biomass(model):
    """exp(0.8 (t - lag)) is exp(0.8 t) from a start that is at most 8% smaller."""
    parameters = {"lag": (0, 0.1), "biomass": (0.2, 5)}
    model.set_kcat("grow", forward=0.8)
    notes = " ".join(fit(model, noisy(curve()), parameters).notes)
    assert "do not determine lag: biomass can mimic it" in notes


@slow
def test_no_better_lag_is_promised_below_zero(model):
    result = fit(model, curve(start=1.05)[["time", "biomass"]], RATE | {"lag": (0, 2)})
    assert result.table.loc["lag", "on_bound"]
    assert "beyond" not in " ".join(result.notes)


@slow
def test_workers_give_the_same_fit(model):
    arguments = model, noisy(curve(start=0.5)), RATE | {"biomass": (0.1, 10)}
    here = fit(*arguments, starts=3)
    with ThreadPoolExecutor(2) as threads:
        assert fit(*arguments, starts=3, executor=threads).table.equals(here.table)
        assert threads.submit(int).result() == 0
    assert fit(*arguments, starts=3, processes=2).table.equals(here.table)


@slow
def test_a_dask_client_runs_a_fit(model):
    distributed = pytest.importorskip("distributed")
    with distributed.Client(processes=False, n_workers=1, dashboard_address=None) as client:
        result = fit(model, curve(), starts=2, executor=client)
    assert result.values["grow"] == pytest.approx(1.6, rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"parameters": None}, "nothing to fit"),
        ({"parameters": ["grow"]}, "must map names"),
        ({"parameters": {"grw": (1, 2)}}, "Did you mean 'grow'"),
        ({"parameters": {"grow": (2, 2)}}, "single value"),
        ({"parameters": {"lag": (-1, 2)}}, "negative"),
        ({"parameters": {"biomass": (0, 2)}}, "above zero"),
        ({"parameters": {"feed:N": (1, 2)}}, "is not fed"),
        ({"parameters": RATE | {"kcats": (1, 2)}}, "No kcat is left"),
        ({"uncertainty": RATE}, "as parameters="),
        ({"method": "rba"}, "method must be"),
        ({"scheme": "rk4"}, "scheme"),
        ({"end_time": 0.1}, "Leave out end_time"),
        ({"parameters": {"Lag": (0, 2)}}, "a fit takes 'kcats', 'biomass', 'lag'"),
        ({"od_factor": 0.4}, "to read_measurements"),
        ({"foresight": False}, "needs method='sdefba'"),
        ({"end_tim": 3}, "Did you mean 'end_time'"),
        ({"data": {"warm": curve()}}, "as a list"),
        ({"data": []}, "empty list"),
        ({"data": curve()[["time", "N"]][:1]}, "cannot determine 1 param"),
    ],
)
def test_bad_input_is_named(model, arguments, message):
    with pytest.raises(cd.InputError, match=message):
        fit(model, **({"data": curve()} | arguments))


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"name": "1"}, "Two experiments are named '1'"),
        ({"parameters": RATE}, "Experiment '2': 'grow' is both shared"),
        ({"initial_amounts": {"N": 0}, "parameters": {"supply:N": (1, 2)}}, "is 0 at the start"),
    ],
)
def test_a_bad_experiment_is_named(model, second, message):
    with pytest.raises(cd.InputError, match=message):
        fit(model, [curve(), cd.Experiment(curve(), **second)])


@slow
def test_intervals_hold_the_truth_in_most_trials(model):
    truth, held = {"grow": 1.6, "biomass": 0.5}, []
    for seed in range(20):
        with warnings.catch_warnings(action="error", category=cd.DefbaWarning):
            result = fit(model, noisy(curve(start=0.5), seed), RATE | {"biomass": (0.1, 10)})
        held += [low < truth[name] < high for name, (low, high) in result.intervals.items()]
    assert np.mean(held) >= 0.85
