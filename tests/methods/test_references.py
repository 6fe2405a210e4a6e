"""Values from an independent, plain implementation of the paper, with the midpoint scheme."""

import pytest
from pytest import approx

import cobra_defba as cd


def outcome(solution):
    assert solution.status == "optimal" and solution.residual <= 1e-6
    return solution.objective_value, solution.biomass.iloc[-1]


def landmarks(solution):
    """Biomass at 20, 40 and 90 min, when the carbon sources run out, and R and S at 10 min."""
    carbon = solution.amounts[["Carb1", "Carb2"]]
    return (
        solution.biomass[[20, 40, 90]].tolist(),
        (carbon < 1e-6).idxmax().tolist(),
        solution.mass_fractions.loc[10, ["R", "S"]].tolist(),
    )


@pytest.mark.parametrize(
    ("kcat", "expected"),
    [
        (0.5, (132.8571428571428, 63.57142857142854)),
        (1, (142.36923591052803, 83.10450334110821)),
        (5, (313.6903669858601, 334.19030899854886)),
        (10, (423.19826866792175, 518.3020895668546)),
    ],
)
def test_defba_of_enzymatic_growth(enzymatic_growth, solver, kcat, expected):
    enzymatic_growth.set_kcat("VE", forward=kcat)
    assert outcome(cd.defba(enzymatic_growth, solver=solver)) == approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("method", "horizon", "expected"),
    [
        (cd.sdefba, 1.5, (132.8571428571428, 63.57142857142854)),
        (cd.sdefba, 3.9, (129.21528204011491, 75.52916922406894)),
        (cd.rdefba, 3.9, (112.12215249749502, 57.21863319879759)),
    ],
)
def test_receding_runs_of_enzymatic_growth(enzymatic_growth, solver, method, horizon, expected):
    solution = method(enzymatic_growth, horizon=horizon, solver=solver)
    assert outcome(solution) == approx(expected, rel=1e-4)


def test_horizon_of_enzymatic_growth(enzymatic_growth, solver):
    model = enzymatic_growth
    nominal = cd.prediction_horizon(model, solver=solver)
    slowest = cd.prediction_horizon(model, uncertainty=model.uncertainty, solver=solver)
    assert nominal.contact_time == approx(2.935793104463148, rel=1e-6)
    assert slowest.contact_time == approx(3.6697413805789405, rel=1e-6)
    assert nominal.growth_rate == approx(0.3529411764705882, rel=1e-6)


def test_horizon_of_core_carbon(core_carbon):
    slowest = cd.prediction_horizon(core_carbon, uncertainty=core_carbon.uncertainty)
    assert cd.prediction_horizon(core_carbon).contact_time == 0
    assert slowest.contact_time == approx(1.92, abs=0.005)


def test_rba_of_core_carbon(core_carbon, solver):
    expected = dict.fromkeys(core_carbon.macromolecules.list_attr("id"), 0) | {
        "T_C1": 2.061305091196877e-05,
        "E_B": 3.435508485328129e-05,
        "E_C": 3.1722603838586465e-05,
        "E_D": 1.1790961871128725e-05,
        "E_F": 2.6324810146948204e-06,
        "E_G": 1.52507940616813e-05,
        "E_H": 1.52507940616813e-05,
        "E_T": 3.294361955381034e-05,
        "R": 3.0259938054492223e-05,
        "S": 0.0002333333333431145,
    }
    growth = cd.rba(core_carbon, biomass=0.005, solver=solver)
    assert growth.growth_rate == approx(0.08123084273574932, rel=1e-6)
    assert dict(growth.amounts) == approx(expected, rel=1e-5, abs=1e-12)


def test_defba_of_core_carbon(core_carbon):
    solution = cd.defba(core_carbon)
    assert outcome(solution) == approx((13.889322844670403, 0.2838170327898658), rel=1e-6)
    biomass, depletion, shares = landmarks(solution)
    assert biomass == approx([0.0241, 0.1000, 0.2838], abs=5e-5)
    assert depletion == approx([22, 59], abs=0.5)
    assert shares == approx([0.359, 0.350], abs=5e-4)


@pytest.mark.slow
def test_sdefba_of_core_carbon(core_carbon):
    solution = cd.sdefba(core_carbon)
    assert outcome(solution) == approx((13.871806980034542, 0.2823690700777836), rel=1e-4)
    biomass, depletion, shares = landmarks(solution)
    assert biomass == approx([0.0241, 0.1004, 0.2824], abs=5e-5)
    assert depletion == approx([19, 58], abs=0.5)
    assert shares == approx([0.362, 0.350], abs=5e-4)


@pytest.mark.slow
def test_rdefba_of_core_carbon(core_carbon):
    solution = cd.rdefba(core_carbon)
    assert outcome(solution) == approx((11.692, 0.2825), rel=1e-3)
    assert solution.biomass[10] == approx(0.009849, rel=1e-4)
    biomass, depletion, shares = landmarks(solution)
    assert biomass == approx([0.01807, 0.0628, 0.2825], rel=1e-3)
    assert depletion == approx([60, 71], abs=0.5)
    assert shares == approx([0.289, 0.378], abs=1e-3)
    corners = cd.sample_factors(core_carbon, 100, distribution="corners").drop_duplicates()
    assert len(corners) == 8 and cd.check_kcats(solution, corners).empty


@pytest.mark.filterwarnings("ignore::cobra_defba.DefbaWarning")
class TestOtherPeoplesFiles:
    @pytest.fixture
    def read(self, shared_data):
        return lambda name, **options: cd.read_sbml_model(shared_data / "ram" / name, **options)

    @pytest.mark.parametrize(
        ("name", "end_time", "step", "expected"),
        [
            ("enzymatic_growth_Lindhorst", 3, 0.1, (142.36923591052803, 83.10450334110821)),
            ("enzymatic_growth_2017", 3, 0.1, (65.87527296563486, 96.05589730056647)),
            ("minimal_metabolic_genetic_network", 3, 0.1, (3.2366921160580424, 1.161834605802901)),
            ("mini_minimal_network", 3, 0.1, (2.5918363138930047, 0.7408163686107038)),
            ("modelDemo", 1, 0.05, (0.26152099223883124, 1.0237201094003332)),
            ("modelDemo", 10, 0.2, (4.276939678963332, 1.4242308133165325)),
        ],
    )
    def test_defba(self, read, solver, name, end_time, step, expected):
        solution = cd.defba(read(f"{name}.xml"), end_time=end_time, step=step, solver=solver)
        assert outcome(solution) == approx(expected, rel=1e-6)

    def test_a_model_without_amounts_starts_from_balanced_growth(self, read):
        model = read("carbon_core_diauxie.xml", ignore_regulation=True)
        with pytest.warns(cd.DefbaWarning, match="start from balanced growth"):
            solution = cd.defba(model, end_time=20, step=2)
        assert solution.biomass.iloc[0] == approx(1) and solution.biomass.iloc[-1] > 2

    def test_a_quota_that_only_degrades_is_infeasible(self, read):
        with pytest.raises(cd.InfeasibleError):
            cd.defba(read("ecoli_deFBA.xml"), end_time=2, step=0.2)

    @pytest.mark.slow
    def test_tiny_amounts_feign_no_growth(self, read):
        solution = cd.defba(read("EColiCore2_deFBA_v3.0.xml"), end_time=2, step=0.2)
        assert solution.objective_value == approx(6.3997e-4, abs=1e-8)
