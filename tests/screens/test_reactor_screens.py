"""Screens of a culture with a volume, a lag, a gas and saturating uptake."""

import pytest
from pytest import approx
from small_models import midpoint_factor, self_maker

import cobra_defba as cd


def inhibited():
    model = self_maker(food=6, kcat=100)
    model.add_external("P", initial_amount=2)
    model.add_external("G")
    model.set_gas_transfer("G", kla=10, saturation=1)
    model.set_monod("grow", cd.Monod(0.4, 3, inhibitors={"P": 8}))
    return model


def rate(vmax=0.4, km=3, ki=8, volume=1):
    return vmax * 6 / (km * volume + 6) * ki / (ki + 2 / volume)


def test_each_draw_scales_its_constant():
    ranges = dict.fromkeys(["vmax:N", "km:grow", "ki:grow:P"], (0.5, 2))
    table = cd.monte_carlo(inhibited(), samples=3, ranges=ranges, method="rba").table
    wanted = rate(0.4 * table["vmax:N"], 3 * table["km:grow"], 8 * table["ki:grow:P"])
    assert list(table["growth_rate"]) == approx(list(wanted))


@pytest.mark.parametrize("backward", [False, True])
def test_a_sweep_sets_each_constant(backward):
    model = inhibited()
    if backward:
        model.reactions.grow *= -1
    law = model.monod("grow")
    values = {"vmax:grow": [0.7], "km:N": [2], "ki:N": [5], "volume": [1, 4]}
    table = cd.sweep(model, values=values, method="rba").table
    assert list(table["growth_rate"]) == approx([rate(0.7, 2, 5, volume) for volume in (1, 4)])
    assert (model.monod("grow"), model.volume) == (law, 1)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"km:P": [1]}, "no limit on its uptake"),
        ({"vmax:N": [-1]}, "'vmax:N'"),
        ({"lag": [-1]}, "lag"),
    ],
)
def test_a_bad_value_stops_a_sweep_at_once(values, message):
    with pytest.raises(cd.InputError, match=message):
        cd.sweep(inhibited(), values=values, method="rba")


def test_a_gas_gives_what_its_constants_allow():
    model = self_maker(kcat=100)
    model.set_gas_transfer("N", kla=50, saturation=0.01)
    axes = {"factors": {"kla:N": [3]}, "values": {"saturation:N": [0.002], "volume": [2]}}
    screen = cd.sweep(model, **axes, end_time=0.03, step=0.01, record=["N", "grow"])
    assert screen.courses.query("variable == 'N'")["value"].iloc[0] == approx(0.002 * 2)
    assert screen.table["final:grow"][0] == approx(150 * 0.002 * 2 / 2)


def test_a_swept_amount_of_gas_holds_whatever_the_order_of_the_axes():
    model = self_maker()
    model.set_gas_transfer("N", kla=50, saturation=1)
    values = {"initial_amount:N": [3], "volume": [2], "saturation:N": [5]}
    screen = cd.sweep(model, values=values, end_time=0.01, step=0.01)
    assert screen.courses.query("variable == 'N'")["value"].iloc[0] == 3


@pytest.mark.slow
def test_members_under_a_law_have_results_with_or_without_foresight():
    options = {"method": "sdefba", "end_time": 0.1, "step": 0.05, "horizon": 0.1}
    screen = cd.sweep(inhibited(), settings={"foresight": [True, False]}, **options)
    assert list(screen.table["status"]) == ["feasible"] * 2 and screen.failed.empty
    assert list(screen.table["max_growth_rate"]) == approx([rate()] * 2, rel=2e-3)


@pytest.mark.parametrize("start", ["wild_type", "balanced"])
@pytest.mark.slow
def test_the_start_is_that_of_a_cell_that_is_awake(start):
    model = self_maker(start=None)
    model.add_macromolecule("idle", weight=1)
    model.initial_biomass, model.lag = 1, 1
    model.add_reaction("store", "N --> idle", enzyme="E", kcat=0.1)
    screen = cd.knockouts(model, reactions=["store"], start=start, end_time=2, step=0.5)
    assert list(screen.table["final_biomass"]) == approx([midpoint_factor(0.5, 0.5) ** 2] * 2)


def test_a_sample_at_the_start_is_taken_once():
    options = {"end_time": 0.5, "step": 0.5, "events": [cd.Sample(0.5, time=0)]}
    table = cd.sweep(self_maker(), factors={"kcats": [1]}, start="wild_type", **options).table
    assert table["final_biomass"][0] == approx(midpoint_factor(0.5, 0.5) / 2)


CHANGES = {
    "volume": lambda model: setattr(model, "volume", 2),
    "lag": lambda model: setattr(model, "lag", 1),
    "km": lambda model: model.set_monod("grow", cd.Monod(0.4, 4, inhibitors={"P": 8})),
    "ki": lambda model: model.set_monod("grow", cd.Monod(0.4, 3, inhibitors={"P": 9})),
    "no law": lambda model: model.set_monod("grow", None),
    "saturation": lambda model: setattr(model.externals.G, "saturation", 2),
}


def test_a_checkpoint_is_of_one_reactor(tmp_path):
    options = {"factors": {"kcats": [1]}, "method": "rba", "checkpoint": tmp_path / "saved.jsonl"}
    cd.sweep(model := inhibited(), **options)
    for change in CHANGES.values():
        with model, pytest.raises(cd.InputError, match="different model"):
            change(model)
            cd.sweep(model, **options)
    assert cd.sweep(model, **options).table["growth_rate"][0] == approx(rate())


@pytest.mark.slow
def test_a_checkpoint_knows_the_foresight_and_the_lag_of_a_plain_model(tmp_path):
    options = {
        "factors": {"kcats": [1]},
        "method": "sdefba",
        "checkpoint": tmp_path / "saved.jsonl",
    }
    options |= {"end_time": 1, "step": 1, "horizon": 1}
    cd.sweep(model := self_maker(), **options)
    cd.sweep(model, foresight=True, **options)
    with pytest.raises(cd.InputError, match="foresight was None and is False"):
        cd.sweep(model, foresight=False, **options)
    model.lag = 1
    with pytest.raises(cd.InputError, match="different model"):
        cd.sweep(model, **options)
