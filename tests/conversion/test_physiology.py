import pytest
from conversion.overflow_cell import FERMENTING, RESPIRING, overflow_cell, rate_by_hand

import cobra_defba as cd

NEARLY = {"rel": 5e-3}
SLOW = {"respire": 0.05}


def test_a_respiring_cell():
    report = cd.conversion_report(overflow_cell())
    cell, rate = report.physiology, rate_by_hand(RESPIRING)
    assert cell.uptake.to_dict() == pytest.approx({"glc__D_e": rate * 100 / 13}, **NEARLY)
    assert (cell.oxygen, cell.carbon_dioxide) == pytest.approx(
        (2.5 * rate * 80 / 39, 3 * rate * 80 / 39), **NEARLY
    )
    assert cell.biomass_yield == pytest.approx(13 / 100 / 0.18016, **NEARLY)
    assert cell.ribosome_share == pytest.approx(rate * 7500 / 13.6 / 3600, **NEARLY)
    assert (cell.spilled_carbon, cell.is_wasteful) == (0, False)
    assert list(report.summary())[:5] == ["growth rate", "uptake", "gases", "products", "yield"]


@pytest.mark.parametrize(
    ("options", "is_flagged"),
    [({}, True), ({"medium": {"glc__D_e": 10, "o2_e": 0}}, False)],
)
def test_fermentation_is_flagged_only_where_the_cell_could_respire(options, is_flagged):
    report = cd.conversion_report(overflow_cell(changed=SLOW, **options))
    cell = report.physiology
    assert cell.products["lac_e"] == pytest.approx(rate_by_hand(FERMENTING) * 80 / 3, **NEARLY)
    assert cell.spilled_carbon == pytest.approx(2 / 3, **NEARLY)
    assert cell.is_wasteful == ("wastes most of its carbon" in str(report)) == is_flagged


def test_a_cell_that_is_short_of_oxygen_is_not_flagged():
    model = overflow_cell(uptake_limits={"o2_e": 0.01, "glc__D_e": 100})
    cell = cd.conversion_report(model).physiology
    assert cell.spilled_carbon > 0.66
    assert not cell.is_wasteful
