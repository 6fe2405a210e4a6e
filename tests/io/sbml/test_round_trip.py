"""What is written reads back exactly, is valid SBML, and suits COBRApy and RAM tools."""

import ast
import copy
import gzip
import math
import pickle

import cobra
import libsbml
import pytest
from cobra.core.gene import GPR
from hypothesis import given, settings
from hypothesis import strategies as st

import cobra_defba as cd
from cobra_defba.model import additions_of, update_traits

FIELDS = (
    "compartment", "formula", "charge", "kind", "weight", "_objective_weight", "degradation",
    "quota", "max_fraction", "initial_amount", "inflow", "decay", "unlimited", "kla",
    "saturation",
)  # fmt: skip
THIRD = 1 / 3  # needs 16 digits


def contents(model):
    def about(part):
        return type(part), part.id, part.name, part.notes, part.annotation

    objective = model.solver.objective
    terms = objective.get_linear_coefficients(objective.variables)
    return {
        "model": (about(model), model.units, model.defaults, model.initial_biomass),
        "culture": (model.volume, model.lag),
        "compartments": model.compartments,
        "species": [(about(m), [getattr(m, f, None) for f in FIELDS]) for m in model.metabolites],
        "reactions": [
            (about(r), r.bounds, r.subsystem, r.gene_reaction_rule, model.traits(r))
            for r in model.reactions
        ],
        "equations": [{m.id: c for m, c in r.metabolites.items()} for r in model.reactions],
        "genes": [(about(g), g.functional, {r.id for r in g.reactions}) for g in model.genes],
        "groups": [(about(g), g.kind, {(type(m), m.id) for m in g.members}) for g in model.groups],
        "objective": (objective.direction, {v.name: c for v, c in terms.items() if c}),
        "additions": additions_of(model),
    }


def sbml_errors(path):
    document = libsbml.readSBMLFromFile(str(path))
    document.setConsistencyChecks(libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, False)
    document.checkConsistency()
    errors = (document.getError(i) for i in range(document.getNumErrors()))
    return [e.getMessage() for e in errors if e.getSeverity() >= libsbml.LIBSBML_SEV_ERROR]


def round_trip(model, path):
    before = copy.deepcopy(contents(model))
    cd.write_sbml_model(model, path)
    assert contents(model) == before
    back = cd.read_sbml_model(path)
    assert contents(back) == before
    assert sbml_errors(path) == []
    return back


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.xml"


@pytest.fixture
def rich():
    """A model that uses every field."""
    model = cd.DefbaModel("rich model 1", "Rich <model> & more")
    model.units = cd.Units(time="min", amount="µmol", mass="100% g")
    model.defaults = cd.RunDefaults(end_time=THIRD, step=THIRD / 7, horizon=0.1 + 0.2)
    model.initial_biomass = 1e-16 / 3
    model.compartments = {"c": "cell", "e": "medium"}
    model.add_external("glc-D[e]", initial_amount=THIRD, inflow=2 / 7, decay=1 / 9)
    model.add_external("M_o2", unlimited=True, initial_amount=5, compartment="2nd phase")
    model.add_macromolecule("AB", weight=THIRD, degradation=1 / 11, initial_amount=1e-16 / 7)
    model.add_macromolecule("AC", weight=2, objective_weight=2, kind="enzyme", quota=THIRD)
    model.add_macromolecule("P", weight=3, objective_weight=-1 / 7, kind="quota", max_fraction=0.7)
    model.add_macromolecule("D", weight=0, kind="storage", initial_amount=0)
    add = model.add_reaction
    add("R_up", {"glc-D[e]": -THIRD, "x__45__y": 1}, enzyme="AB", kcat=THIRD, genes="a and b.1")
    add("swap", "x__45__y <=> x-y", enzyme="AC", kcat=0, kcat_backward=2, genes="a and (c or G_d)")
    add("geneless", "x-y --> P", enzyme="P", kcat=1e9 / 7, bounds=(1e-9 / 3, 1e5 / 3))
    add("free", "M_o2 -->", genes="c or b.1", maintenance=THIRD, subsystem="No group")
    add("own", "x-y --> AB + AC", enzyme="D", kcat=1, genes="e", proportional_bounds=(-THIRD, 5))
    add("r" * 600, {}, bounds=(-math.inf, -1))
    update_traits(model.reactions.swap, origin="old id\x01 100%")
    model.uncertainty["R_up"] = (THIRD, 7 / 3)
    model.genes.e.knock_out()
    model.genes.a.name, model.genes.a.annotation = "alpha", {"uniprot": "P0A9B2"}
    species = model.metabolites.get_by_id("x-y")
    species.formula, species.charge = "C6H12O6", -2
    species.annotation = {"sbo": "SBO:0000247", "chebi": ["CHEBI:4167", "CHEBI:17634"]}
    model.metabolites.P.formula, model.metabolites.P.charge = "C4.5(H2)n", 0.5
    model.metabolites.D.compartment = None
    model.metabolites.AB.name = "two\nlines\x07 and &amp;"
    model.notes = {"source": "a < b & c", "text": "First line.\nSecond line."}
    model.annotation = {"taxonomy": "511145", "pubmed": [("isDescribedBy", "123")]}
    model.reactions.own.notes = {"level": 3, "key: odd": " padded ", "list": ["a", None]}
    model.reactions.own.annotation = {"ec-code": ["1.1.1.1"], "sbo": "nonsense"}
    inner = cobra.core.Group("in-ner", "Inner", [species, model.genes.a, model.reactions.own])
    inner.kind, inner.notes, inner.annotation = "partonomy", {"a": "b"}, {"sbo": "SBO:0000633"}
    model.add_groups([inner, cobra.core.Group("a", members=[inner]), cobra.core.Group("enzymes")])
    model.objective = {model.reactions.swap: THIRD, model.reactions.own: -2}
    model.objective_direction = "min"
    pool = model.problem.Variable("pool%", lb=0, ub=THIRD)
    model.add_cons_vars([pool, model.problem.Constraint(0, name="cap", lb=-THIRD)])
    model.solver.update()
    halves = model.reactions.swap.forward_variable, model.reactions.R_up.reverse_variable
    model.constraints.cap.set_linear_coefficients({pool: -1, halves[0]: THIRD, halves[1]: 2})
    return model


def test_every_field_survives(rich, path):
    back = round_trip(rich, path)
    first = path.read_bytes()
    cd.write_sbml_model(back, path)
    assert path.read_bytes() == first
    back.metabolites.AB.weight = back.metabolites.AC.weight = 9
    assert (back.metabolites.AB.objective_weight, back.metabolites.AC.objective_weight) == (9, 2)


def test_an_objective_on_an_added_variable_survives(rich, path):
    rich.objective = rich.problem.Objective(2 * rich.variables["pool%"], direction="max")
    round_trip(rich, path)


def test_an_empty_model_survives(path):
    round_trip(cd.DefbaModel(), path)


@pytest.mark.parametrize("name", ["enzymatic_growth", "core_carbon"])
def test_the_examples_survive_from_each_solver(name, solver, path):
    model = cd.load_example(name)
    model.solver = solver
    model.objective = model.reactions[1]
    round_trip(model, path)


def test_gzip_follows_the_name(rich, tmp_path):
    packed = tmp_path / "model.xml.gz"
    cd.write_sbml_model(rich, packed)
    assert gzip.decompress(packed.read_bytes()).startswith(b"<?xml")
    assert contents(cd.read_sbml_model(packed)) == contents(rich)


def test_an_added_constraint_still_binds(enzymatic_growth, path):
    model = enzymatic_growth
    model.add_cons_vars(model.problem.Constraint(model.reactions.VE.flux_expression, ub=0))
    storage_only = 25 * 3 + 150 * 0.1 / (100 / 150 + 1 / 2) * 3**2 / 2
    assert cd.defba(round_trip(model, path)).objective_value == pytest.approx(storage_only)


def test_cobrapy_opens_the_file(rich, core_carbon, path):
    cd.write_sbml_model(rich, path)
    plain = cobra.io.read_sbml_model(str(path), f_replace={})
    assert plain.metabolites.M_x__45__y_2.annotation["chebi"] == ["CHEBI:4167", "CHEBI:17634"]
    assert plain.reactions.R_swap.objective_coefficient == THIRD
    cd.write_sbml_model(core_carbon, path)
    plain = cobra.io.read_sbml_model(str(path))
    for reaction in core_carbon.reactions:
        twin = plain.reactions.get_by_id(reaction.id)
        assert (twin.reaction, twin.bounds) == (reaction.reaction, reaction.bounds)
        assert twin.gene_reaction_rule == reaction.gene_reaction_rule
        assert twin.subsystem == reaction.subsystem
    assert plain.notes == core_carbon.notes
    assert [m.id for m in plain.groups.get_by_id("quota").members] == ["S"]
    assert len(plain.groups.get_by_id("enzymes").members) == 14


def test_a_ram_tool_finds_one_enzyme_for_each_catalysed_reaction(rich, path):
    cd.write_sbml_model(rich, path)
    document = libsbml.readSBMLFromFile(str(path))
    model, enzymes = document.getModel(), {}
    for reaction in model.getListOfReactions():
        assert reaction.getAnnotation().getChild(0).getName() == "RAM"
        if association := reaction.getPlugin("fbc").getGeneProductAssociation():
            product = association.getAssociation().getGeneProduct()
            species = model.getPlugin("fbc").getGeneProduct(product).getAssociatedSpecies()
            enzymes[reaction.getId()] = species
    assert enzymes == {"R_R_up": "M_AB", "R_swap": "M_AC", "R_geneless": "M_P", "R_own": "M_D"}
    assert model.getReaction("R_degrade_AB").getReactant(0).getStoichiometry() == 1 / 11


def test_a_failed_write_keeps_the_old_file(rich, path):
    path.write_text("old")
    rich.add_cons_vars(rich.problem.Variable("switch", type="binary"))
    with pytest.raises(cd.InputError, match="'switch' is binary"):
        cd.write_sbml_model(rich, path)
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


def test_bad_arguments_to_the_writer(rich, path):
    with pytest.raises(cd.InputError, match="convert"):
        cd.write_sbml_model(cobra.Model(), path)
    with pytest.raises(cd.FileFormatError, match="cannot write"):
        cd.write_sbml_model(rich, path / "no" / "folder.xml")
    update_traits(rich.reactions.own, enzyme="gone")
    with pytest.raises(cd.InputError, match="enzyme of 'own', 'gone'"):
        cd.write_sbml_model(rich, path)


@pytest.mark.filterwarnings("ignore::cobra_defba.DefbaWarning")
@pytest.mark.parametrize(
    "name",
    [
        "enzymatic_growth_2017.xml",
        "enzymatic_growth_Lindhorst.xml",
        "mini_minimal_network.xml",
        "minimal_metabolic_genetic_network.xml",
        "modelDemo.xml",
        "carbon_core_diauxie.xml",
        pytest.param("ecoli_deFBA.xml", marks=pytest.mark.slow),
        pytest.param("EColiCore2_deFBA_v3.0.xml", marks=pytest.mark.slow),
    ],
)
def test_other_tools_files_survive(shared_data, name, path):
    source = shared_data / "ram" / name
    round_trip(cd.read_sbml_model(source, ignore_regulation=True), path)
    assert ("Family>" in path.read_text()) == ("Family>" in source.read_text())


@pytest.mark.slow
def test_a_genome_scale_model_with_miriam_annotations_survives(path):
    model = cd.DefbaModel(cobra.io.load_model("iJO1366"))
    round_trip(model, path)


IDS = st.text(st.sampled_from("aM_RG45.-[<&\"'%é\x01𝛂"), min_size=1, max_size=8)
TEXTS = st.text(max_size=12)
NUMBERS = st.floats(1e-300, 1e300)


@st.composite
def models(draw):
    model = cd.DefbaModel(draw(IDS), draw(TEXTS))
    first, *others = ids = draw(st.lists(IDS, min_size=1, max_size=5, unique=True))
    model.add_macromolecule(first, weight=draw(NUMBERS), degradation=draw(NUMBERS))
    for id in others:
        if draw(st.booleans()):
            model.add_external(id, initial_amount=draw(NUMBERS), compartment=draw(IDS))
        else:
            model.add_macromolecule(id, weight=draw(NUMBERS), quota=draw(st.floats(0, 1)))
    for id in draw(st.lists(IDS, max_size=4, unique=True)):
        equation = draw(st.dictionaries(st.sampled_from(ids), NUMBERS | NUMBERS.map(float.__neg__)))
        reaction = model.add_reaction(id, equation, bounds=(-draw(NUMBERS), draw(NUMBERS)))
        if draw(st.booleans()):
            enzyme = draw(st.sampled_from(list(model.macromolecules)))
            model.set_kcat(id, forward=draw(NUMBERS), enzyme=enzyme)
        if genes := [ast.Name(gene) for gene in draw(st.lists(IDS, max_size=2))]:
            rule = GPR()
            rule.body = ast.BoolOp(ast.And(), genes) if genes[1:] else genes[0]
            reaction.gpr = rule
        reaction.name, reaction.subsystem = draw(TEXTS), draw(TEXTS)
        reaction.notes = draw(st.dictionaries(TEXTS, TEXTS, max_size=2))
        reaction.annotation = draw(st.dictionaries(TEXTS, TEXTS | st.lists(TEXTS), max_size=2))
    return model


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(model=models())
def test_random_models_survive(model, tmp_path_factory):
    round_trip(model, tmp_path_factory.getbasetemp() / "random.xml")


def test_an_amount_that_underflows_is_zero_and_not_missing(enzymatic_growth, tmp_path):
    enzymatic_growth.initial_amounts["M"] = 123.5
    cd.write_sbml_model(enzymatic_growth, path := tmp_path / "model.xml")
    path.write_text(path.read_text(encoding="utf-8").replace("123.5", "1e-400"), encoding="utf-8")
    assert cd.read_sbml_model(path).initial_amounts["M"] == 0


def in_a_reactor(*features):
    model = cd.DefbaModel("reactor")
    for name in ("glc-D", "2%ol", "o2"):
        model.add_external(name, initial_amount=1)
    model.add_macromolecule("E", weight=1, initial_amount=1)
    model.add_reaction("in/out", "E <=> 2 glc-D", enzyme="E", kcat=1, genes="a or b")
    if "volume" in features:
        model.volume = THIRD
    if "lag" in features:
        model.lag = 0.1 + 0.2
    if "gas" in features:
        model.set_gas_transfer("o2", kla=100 * THIRD, saturation=THIRD / 7)
    if "law" in features:
        inhibitors = {"glc-D": 7 * THIRD, "2%ol": 200}
        model.set_monod("in/out", cd.Monod(10 * THIRD, THIRD, inhibitors=inhibitors))
    return model


EVERYTHING = ("volume", "lag", "gas", "law")


@pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")
@pytest.mark.parametrize("features", [(), *((name,) for name in EVERYTHING), EVERYTHING], ids=str)
def test_a_reactor_comes_back_and_needs_version_2(features, path):
    round_trip(in_a_reactor(*features), path)
    assert f'formatVersion="{2 if features else 1}"' in path.read_text(encoding="utf-8")


def test_a_closed_uptake_keeps_its_law(path):
    model = in_a_reactor("law")
    model.set_proportional_bounds("in/out", (0, 1))
    back = round_trip(model, path)
    back.set_proportional_bounds("in/out", (-4, 1))
    assert (back.monod("in/out").vmax, back.monod("in/out").km) == (4, THIRD)


def test_a_law_that_could_not_be_read_is_not_written(path):
    model = in_a_reactor("law")
    model.externals.get_by_id("glc-D").unlimited = True
    with pytest.raises(cd.InputError, match="'glc-D', is unlimited"):
        cd.write_sbml_model(model, path)
    assert not path.exists()


@pytest.mark.parametrize(
    "copier", [cd.DefbaModel.copy, copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))]
)
def test_copies_keep_the_reactor(copier):
    assert contents(copier(in_a_reactor(*EVERYTHING))) == contents(in_a_reactor(*EVERYTHING))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (' volume="', ' volume="-', "volume of 'reactor'"),
        (' lag="', ' lag="1,', "lag of the model.*not a number"),
        (' kla="', ' kla="-', "kla of 'o2' is negative"),
        (' km="', ' km="-', "km of reaction 'in/out'"),
        (' km="0.3333333333333333"', "", "both a substrate and a km"),
        ('substrate="M_glc__45__D"', 'substrate="M_glc"', "'in/out'.*no species 'M_glc'"),
        ('substrate="M_glc__45__D"', 'substrate="M_o2"', "'o2' takes no part in 'in/out'"),
        (' proportionalLower="-3.333333333333333"', "", "a km but no vmax"),
        ('ki="200"', 'ki="0"', "ki of '2%ol'"),
        ('species="M_2__37__ol" ki', 'species="M_E" ki', "inhibitor.*must be in the medium"),
        ('species="M_2__37__ol" ki', 'species="M_glc__45__D" ki', "'glc-D' twice"),
    ],
)
def test_a_bad_value_of_the_reactor_is_named(path, old, new, message):
    cd.write_sbml_model(in_a_reactor(*EVERYTHING), path)
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(cd.FileFormatError, match=f"model.xml: .*{message}"):
        cd.read_sbml_model(path)


def test_a_gas_keeps_its_concentration_in_another_volume():
    model = in_a_reactor("gas")
    with model:
        model.volume = 21
        assert model.initial_amounts["o2"] == pytest.approx(1)
        assert model.initial_amounts["glc-D"] == 1
    assert (model.volume, model.initial_amounts["o2"]) == (1, THIRD / 7)
