"""Other people's genome-scale models and tables."""

from functools import partial

import cobra
import pytest

import cobra_defba as cd
from cobra_defba.io.cobra_formats import read_cobra_model

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def ijo():
    return cobra.io.load_model("iJO1366")


@pytest.fixture(scope="module")
def salmonella():
    return cobra.io.load_model("salmonella")


@pytest.fixture(scope="module")
def yeast(shared_data):
    return read_cobra_model(shared_data / "yeast/yeast-GEM.yml.gz")


@pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")
@pytest.mark.parametrize(
    ("name", "rate"), [("ijo", 0.982), ("salmonella", 0.488), ("yeast", 0.0819)]
)
def test_free_enzymes_give_the_fba_rate_and_real_ones_no_more(request, name, rate):
    source = request.getfixturevalue(name)
    free = cd.rba(cd.convert(source, default_kcat=1e9, translation_rate=1e9)).growth_rate
    real = cd.rba(cd.convert(source)).growth_rate
    assert free == pytest.approx(rate, rel=2e-3)
    assert 0 < real <= free


@pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")
@pytest.mark.parametrize(
    ("name", "food", "upkeep"),
    [("iAF692.xml.gz", "meoh_e", 0.75), ("iML1515.json.gz", "glc__D_e", 6.86)],
)
def test_curated_models_need_no_help(shared_data, name, food, upkeep):
    source = read_cobra_model(shared_data / "models" / name)
    model = cd.convert(source, medium={food: 10})
    assert 0.95 < cd.rba(model).growth_rate / source.slim_optimize() <= 1
    assert model.traits("ATPM").maintenance == upkeep


@pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")
def test_an_open_draft_takes_the_advice_of_its_warning(shared_data):
    source = read_cobra_model(shared_data / "models" / "mgen.xml.gz")
    with pytest.warns(cd.DefbaWarning, match='sucr_e.*"minimal"'):
        cd.convert(source, medium={"glc__D_e": 10})
    model = cd.convert(source, medium={"glc__D_e": 10}, base_medium="minimal")
    inlets = {f"EX_{s.id}" for s in model.externals if s.unlimited or s.initial_amount}
    source.medium = {k: min(-model.traits(k).proportional_bounds[0], 1000) for k in inlets}
    assert cd.rba(model).growth_rate == pytest.approx(source.slim_optimize(), rel=0.01)


@pytest.fixture(scope="module")
def convert_ijo(ijo, shared_data):
    tables = shared_data / "ecoli"
    return partial(
        cd.convert, ijo, kcats=tables / "reaction_kcat_MW.csv", proteins=tables / "proteins.csv"
    )


@pytest.fixture(scope="module")
def convert_yeast(yeast, shared_data):
    tables = shared_data / "yeast"
    return partial(
        cd.convert, yeast, kcats=tables / "DLKcat.tsv.gz", proteins=tables / "uniprot.tsv.gz"
    )


@pytest.fixture(scope="module")
def ijo_batch(convert_ijo):
    return convert_ijo(medium={"glc__D_e": 10})


@pytest.fixture(scope="module")
def yeast_batch(convert_yeast):
    return convert_yeast(medium={"r_1714": 10})


@pytest.mark.parametrize(
    ("name", "sugar", "end"), [("ijo_batch", "glc__D_e", 24), ("yeast_batch", "s_0565", 60)]
)
def test_a_batch_runs_into_starvation(request, name, sugar, end):
    solution = cd.defba(request.getfixturevalue(name), end_time=end, step=end / 6)
    glucose = solution.medium[sugar].to_numpy()
    burnt = solution.fluxes["endogenous_respiration"].to_numpy()
    assert solution.biomass.max() > 10 * solution.biomass.iloc[0]
    assert glucose[-1] < 1e-6 < burnt[-1]
    assert burnt[glucose[1:] > 1e-6].max() < 1e-9


def test_ijo_secretes_acetate_and_lives_on_it_past_depletion(ijo_batch):
    solution = cd.defba(ijo_batch, end_time=16, step=2)
    medium = solution.medium
    assert medium["glc__D_e"][14] < 1e-6
    assert medium["ac_e"].max() > 1 > medium["ac_e"][16]
    assert solution.biomass[14] > solution.biomass[12]


def test_ijo_prefers_glucose_to_xylose(convert_ijo):
    model = convert_ijo(medium={"glc__D_e": 5, "xyl__D_e": 6})
    medium = cd.defba(model, end_time=8, step=2).medium
    assert medium["glc__D_e"][6] < 1e-6
    assert medium["xyl__D_e"][6] > 3 > medium["xyl__D_e"][8]


def test_yeast_without_uptake_limits_spills_pyruvate_and_no_ethanol(convert_yeast):
    model = convert_yeast(medium={"r_1714": 10}, uptake_limits=False)
    solution = cd.defba(model, end_time=8, step=2)
    peaks = solution.medium.max().rename(solution.species["name"])
    assert peaks["ethanol"] < 1e-3 < peaks["pyruvate"]


@pytest.mark.parametrize(("name", "plain_rate"), [("ijo_batch", 0.982), ("yeast_batch", 0.0819)])
def test_the_tables_give_growth_that_survives_sbml(request, tmp_path, name, plain_rate):
    model = request.getfixturevalue(name)
    cd.write_sbml_model(model, tmp_path / "model.xml")
    again = cd.read_sbml_model(tmp_path / "model.xml")
    rate = cd.rba(model).growth_rate
    assert 0 < rate <= plain_rate
    assert cd.rba(again).growth_rate == pytest.approx(rate, rel=1e-7)
    before, after = (cd.defba(m, end_time=2, step=2).objective_value for m in (model, again))
    assert after == pytest.approx(before, rel=1e-7)


@pytest.mark.parametrize("method", [cd.defba, partial(cd.sdefba, horizon=12)])
def test_a_methanogen_in_old_sbml_runs_a_batch(shared_data, method):
    source = read_cobra_model(shared_data / "models" / "iAF692.xml.gz")
    plain = source.optimize()
    best = 0.05 + 10 * plain.objective_value / -plain["EX_meoh_b"]
    run = method(cd.convert(source, medium={"meoh_e": 10}), end_time=36, step=2)
    assert 0.97 * best < run.biomass.max() <= best
    assert run.medium["meoh_e"][30] == 0
    assert run.growth_rate.iloc[-1] == pytest.approx(-0.002, rel=1e-3)
