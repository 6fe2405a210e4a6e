import pickle
import re

import pytest
from small_models import self_maker

import cobra_defba as cd

RUN = {"end_time": 4, "step": 0.25}
# The paper's table of starting amounts for core carbon, in micromol. The rest are 0.
PRINTED_START = {
    "T_C1": 23.588, "E_B": 39.314, "E_C": 36.611, "E_D": 19.845, "E_F": 2.702, "E_H": 14.887,
    "E_T": 13.673, "R": 30.994, "S": 233.333,
}  # fmt: skip


def cell(food=100.0, wall=1.0):
    """N -> A -> B, by T; R makes T and R from B, and the wall from B and A."""
    model = cd.DefbaModel("cell")
    model.add_external("N", initial_amount=food)
    for name in ("T", "R"):
        model.add_macromolecule(name, weight=1, initial_amount=1)
    model.add_macromolecule("wall", weight=1, quota=0.3, initial_amount=wall)
    model.add_reaction("uptake", "N --> A", enzyme="T", kcat=2)
    model.add_reaction("convert", "A --> B", enzyme="T", kcat=4)
    model.add_reaction("burn", "A -->")
    for name, needs in {"T": "B", "R": "B", "wall": "A + B"}.items():
        model.add_reaction(f"make_{name}", f"{needs} --> {name}", enzyme="R", kcat=1)
    return model


def only(diagnosis, kind):
    assert diagnosis.kinds == [kind], diagnosis
    return diagnosis[0]


def failure(method, model, error=cd.InfeasibleError, **options):
    with pytest.raises(error) as caught:
        method(model, **options)
    return caught.value


@pytest.mark.parametrize("name", ["enzymatic_growth", "core_carbon", "ecoli_core"])
def test_the_examples_have_no_fault(name):
    diagnosis = cd.diagnose(cd.load_example(name))
    assert not diagnosis
    assert "No fault" in str(diagnosis)


def test_a_sound_cell_has_no_fault():
    assert not cd.diagnose(cell(), **RUN)
    assert not cd.diagnose(cell())


def test_a_missing_precursor_is_traced_to_its_root():
    model = cell()
    model.add_reaction("join", "A + X --> Y")
    model.reactions.make_wall.add_metabolites({"Y": -1})
    finding = only(cd.diagnose(model, **RUN), "cannot_be_made")
    assert finding.ids == ("wall", "make_wall", "Y", "X")
    assert "X has no net source" in finding.message


def test_a_by_product_without_an_outlet_is_named():
    model = cell()
    model.remove_reactions(["convert"])
    model.add_reaction("convert", "A --> B + waste")
    assert "waste has no outlet" in only(cd.diagnose(model, **RUN), "cannot_be_made").message


def test_a_knock_out_and_an_empty_medium_are_named():
    model = cell()
    model.reactions.convert.knock_out()
    assert "convert is closed" in only(cd.diagnose(model, **RUN), "cannot_be_made").message
    empty = only(cd.diagnose(cell(food=0), **RUN), "cannot_be_made")
    assert "the medium has no N" in empty.message
    assert not cd.diagnose(cell(food=0), events=[cd.Bolus("N", amount=5, time=1)], **RUN)


def test_an_enzyme_at_zero_is_a_fault_only_if_the_cell_cannot_make_it():
    model = cell()
    model.initial_amounts["T"] = 0
    assert only(cd.diagnose(model, **RUN), "enzyme_starts_at_zero").ids[0] == "T"
    model.add_reaction("leak", "N --> B", proportional_bounds=(0, 0.01))
    assert not cd.diagnose(model, **RUN)


def test_a_quota_that_is_broken_at_the_start():
    model = cell(wall=0.1)
    assert "4.76% of the biomass, under its quota of 30.00%" in str(cd.diagnose(model, **RUN)[0])
    findings = failure(cd.defba, model, **RUN).findings
    assert set(findings.kinds) == {"quota_broken"}
    assert findings[0].ids == ("wall",)


def test_maintenance_beyond_the_capacity_names_the_enzyme():
    model = cell()
    model.set_maintenance("burn", 5)
    finding = only(failure(cd.defba, model, **RUN).findings, "maintenance_unpaid")
    assert finding.ids[0] == "burn" and "the capacity of T" in finding.message
    assert "maintenance_unpaid" in cd.diagnose(model, **RUN).kinds
    assert "maintenance_unpaid" in failure(cd.rba, model).findings.kinds


def test_starvation_is_dated():
    model = cell(food=0.9)
    model.set_maintenance("burn", 0.1)
    # A cell of mass 3 that does not grow burns 0.3 an hour.
    finding = only(failure(cd.defba, model, **RUN).findings, "nutrient_runs_out")
    assert finding.ids == ("burn", "N")
    assert "until about time 3." in finding.message
    assert not cd.diagnose(model, end_time=2.5, step=0.25)


def test_a_receding_run_that_starves_has_findings_and_its_steps():
    model = cell(food=5)
    model.set_maintenance("burn", 0.1)
    error = failure(cd.sdefba, model, end_time=20, step=0.5, horizon=1)
    assert only(error.findings, "nutrient_runs_out").ids[0] == "burn"
    assert len(error.partial.fluxes) > 1
    copy = pickle.loads(pickle.dumps(error))
    assert copy.findings == error.findings and "[nutrient_runs_out]" in str(copy)


def test_an_event_that_makes_a_run_infeasible_is_explained():
    model = cell()
    model.set_maintenance("burn", 0.1)
    events = [cd.BoundChange("uptake", bounds=(0, 0), start=2)]
    for findings in (
        cd.diagnose(model, events=events, **RUN),
        failure(cd.defba, model, events=events, **RUN).findings,
    ):
        message = only(findings, "maintenance_unpaid").message
        assert "from time 2" in message and "uptake is closed" in message


def test_a_constraint_added_to_the_lp_is_not_blamed_on_the_model():
    problem = cd.build_problem(cell(), **RUN)
    problem.lp.add(problem.lp.interface.Constraint(problem.biomass(1), lb=1e3))
    with pytest.raises(cd.InfeasibleError) as caught:
        problem.solve()
    only(caught.value.findings, "unexplained")


def test_bounds_that_contradict_each_other():
    model = cell()
    model.reactions.burn.upper_bound = 0.1
    model.set_maintenance("burn", 1)
    assert only(cd.diagnose(model, **RUN), "conflicting_bounds").ids == ("burn",)


def test_degradation_that_outruns_synthesis():
    finding = only(cd.diagnose(self_maker(kcat=0.5, degradation=0.6), **RUN), "no_growth")
    assert finding.ids[0] == "E"


def test_growth_that_no_enzyme_limits():
    model = self_maker()
    model.add_external("F", unlimited=True)
    model.add_reaction("free", "F --> E")
    assert only(cd.diagnose(model, **RUN), "unlimited_growth").ids == ("E", "free")
    only(failure(cd.defba, model, cd.UnboundedError, **RUN).findings, "unlimited_growth")


def test_a_step_too_long_for_growth_or_decay():
    model = self_maker(kcat=10)
    model.externals.N.unlimited = True
    finding = only(failure(cd.defba, model, cd.UnboundedError, **RUN).findings, "step_too_long")
    advice = float(re.search(r"about ([\d.]+) or less", finding.message)[1])
    assert not cd.diagnose(model, step=advice)
    model = self_maker()
    model.externals.N.decay = 20
    assert only(cd.diagnose(model, **RUN), "step_too_long").ids == ("N",)


def test_no_biomass_and_no_time():
    only(cd.diagnose(self_maker(start=0)), "no_biomass")
    assert "time ran out" in only(cd.diagnose(cell(), time_limit=1e-9), "incomplete").message


def test_ids_stay_text_in_a_notebook():
    model = self_maker(start=0)
    model.id = "<b>"
    diagnosis = cd.diagnose(model)
    assert "<b>" not in diagnosis._repr_html_()
    assert diagnosis.to_frame()["kind"].tolist() == ["no_biomass"]


def test_core_carbon_from_the_printed_start_lacks_an_enzyme(core_carbon):
    for species in core_carbon.macromolecules:
        species.initial_amount = 1e-6 * PRINTED_START.get(species.id, 0)
    finding = only(cd.diagnose(core_carbon), "enzyme_starts_at_zero")
    assert finding.ids[:2] == ("E_G", "v_G")
    run = {"end_time": 20, "step": 0.5}
    assert cd.defba(core_carbon, **run).biomass.iloc[-1] == pytest.approx(0.005, rel=1e-3)
    core_carbon.initial_amounts["E_G"] = 1e-7
    assert not cd.diagnose(core_carbon)
    assert cd.defba(core_carbon, **run).biomass.iloc[-1] > 0.01


@pytest.mark.filterwarnings("ignore::cobra_defba.DefbaWarning")
def test_the_infeasible_e_coli_file(shared_data):
    model = cd.read_sbml_model(shared_data / "ram" / "ecoli_deFBA.xml", ignore_regulation=True)
    error = failure(cd.defba, model, end_time=2, step=0.2)
    for findings in (cd.diagnose(model), error.findings):
        assert (findings[0].kind, findings[0].ids) == ("cannot_be_made", ("Quota_protein",))
        assert "No reaction makes it" in str(findings[0]) and "degrades" in str(findings[0])
    assert "Quota_protein cannot be made" in str(error)


@pytest.mark.filterwarnings("ignore::cobra_defba.DefbaWarning")
@pytest.mark.slow
def test_the_e_coli_file_that_cannot_grow(shared_data):
    path = shared_data / "ram" / "EColiCore2_deFBA_v3.0.xml"
    model = cd.read_sbml_model(path, ignore_regulation=True)
    finding = only(cd.diagnose(model), "cannot_be_made")
    assert finding.ids == ("M_quotaP", "R_QuotaP", "M_ca2_c", "M_na1_c")
    # Calcium comes in only in exchange for sodium, which no other reaction touches.
    calcium, sodium = model.metabolites.M_ca2_c, model.metabolites.M_na1_c
    makers = [r for r in calcium.reactions if r.reversibility or r.metabolites[calcium] > 0]
    assert makers == list(sodium.reactions) == [model.reactions.R_CAt6pp]
