import pandas as pd
import pytest
from conversion.overflow_cell import overflow_cell
from conversion.toy import kcat_rows

import cobra_defba as cd


@pytest.fixture
def slow(toy):
    kcats = pd.DataFrame({"reaction": ["burn", "build_W"], "kcat": [0.05, 0.001]})
    return cd.convert(toy, kcats=kcats, medium={"sugar_e": 10})


def test_the_most_limiting_kcats_rise_until_the_rate_is_met(slow):
    before = slow.kcats
    model, changes = cd.calibrate(slow, growth_rate=0.7)
    assert cd.rba(model).growth_rate == pytest.approx(0.7, rel=2e-4)
    assert changes.reaction[0] == "burn"
    assert set(changes.reaction) == {"burn", "build_W"}
    assert changes.growth_rate.is_monotonic_increasing
    *whole, last = changes.new_kcat / changes.old_kcat
    assert whole == pytest.approx([10] * len(whole))
    assert 1 < last < 10
    expected = before.forward.to_dict() | dict(zip(changes.reaction, changes.new_kcat, strict=True))
    assert model.kcats.forward.to_dict() == expected
    assert kcat_rows(model)["burn", "a and b", "forward"][1] == "calibrated"
    pd.testing.assert_frame_equal(slow.kcats, before)


def test_a_run_starts_at_the_new_rate_on_a_grid_that_suits_it(slow):
    model = cd.calibrate(slow, growth_rate=0.7).model
    assert cd.defba(model).growth_rate.iloc[0] == pytest.approx(0.7, rel=0.01)
    slow.defaults = cd.RunDefaults(end_time=3, step=1)
    assert cd.calibrate(slow, growth_rate=0.7).model.defaults == slow.defaults


def test_a_rate_beyond_fba_names_the_bound(slow):
    with pytest.raises(cd.InputError, match=r"No kcats give .* The bounds of EX_sugar"):
        cd.calibrate(slow, growth_rate=2)


def test_no_kcat_is_lowered(toy):
    with pytest.warns(cd.DefbaWarning, match="only raises"):
        assert cd.calibrate(cd.convert(toy), growth_rate=0.1).changes.empty


def test_the_number_of_changes_is_limited(slow):
    with pytest.raises(cd.LimitError, match="max_changes"):
        cd.calibrate(slow, growth_rate=0.7, max_changes=1)


@pytest.mark.parametrize("wrong", [{"growth_rate": 0}, {"factor": 1}, {"max_changes": 0}])
def test_bad_options(slow, wrong):
    with pytest.raises(cd.InputError, match=next(iter(wrong))):
        cd.calibrate(slow, **{"growth_rate": 0.7} | wrong)


def test_a_rate_that_is_reached_by_wasting_the_carbon_gives_a_warning():
    model = overflow_cell(changed={"respire": 0.01})
    with pytest.warns(cd.DefbaWarning, match=r'wastes most.*lac_e.*67%.*method="scale"'):
        assert cd.calibrate(model, growth_rate=0.9).physiology.is_wasteful
