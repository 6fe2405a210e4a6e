"""Other ways to write a cell. Right values are FBA's, or the plain cell's."""

import math

import cobra
import pandas as pd
import pytest
from conversion.plain_cell import AMINO_ACIDS, add, plain_cell
from pytest import approx

import cobra_defba as cd

pytestmark = pytest.mark.filterwarnings(
    "error::cobra_defba.DefbaWarning", "ignore:The source limits its enzymes"
)

FAST = {"default_kcat": 1e6, "translation_rate": 1e6}


def growth(source, **options):
    return cd.rba(cd.convert(source, **options)).growth_rate


def protein_share(source):
    return cd.conversion_report(cd.convert(source)).parameters["protein_share"]


def test_an_idle_enzyme_is_no_cheap_filler():
    source = plain_cell()
    source.reactions.S_leucine.bounds = (0, 0)
    add(source, "EX_leucine_e", {"leucine_e": -1}, -0.05)
    add(source, "TL", {"leucine_e": -1, "leucine_c": 1}, rule="tl")
    add(source, "IDLE", {"unit_c": -1, "deadend_c": 1}, rule="idle")
    proteins = pd.DataFrame({"gene": ["idle"], "sequence": ["ARNDCQEGHIKMFPSTWYV" * 15 + "LLL"]})
    assert growth(source, proteins=proteins) == approx(source.slim_optimize(), rel=0.02)


def test_an_exchange_split_in_two_has_one_limit():
    source = plain_cell()
    source.reactions.EX_sugar_e.lower_bound = 0
    add(source, "EX_sugar_e_rev", {"sugar_e": 1}, 0, 2)
    assert growth(source, uptake_limits={"sugar_e": 2}, **FAST) == approx(
        source.slim_optimize(), rel=0.01
    )


def test_boundary_species_of_old_sbml():
    source = plain_cell()
    for exchange in list(source.exchanges):
        (species,) = exchange.metabolites
        outside = cobra.Metabolite(
            species.id[:-1] + "b", species.formula, species.name, compartment="e"
        )
        exchange.add_metabolites({outside: 1})
        add(source, f"EX_{outside.id}", {outside.id: -1}, -1000)
    options = {"uptake_limits": {"sugar_e": 8}, **FAST}
    assert growth(source, **options) == approx(growth(plain_cell(), **options), rel=0.01)


def test_amino_acids_known_by_id_alone():
    source = plain_cell()
    for name, short in AMINO_ACIDS.items():
        source.metabolites.get_by_id(f"{name}_c").id = f"{short}_c"
    for species in source.metabolites:
        species.name, species.formula = "", None
    assert protein_share(source) == approx(protein_share(plain_cell()), rel=0.01)
    assert cd.convert(source).traits("ATPM").maintenance == 1


def test_a_protein_reaction_that_has_genes():
    def cell(rule):
        source = plain_cell()
        source.reactions.biomass.add_metabolites({f"{acid}_c": 0.25 for acid in AMINO_ACIDS})
        add(
            source,
            "protein_synthesis",
            {f"{acid}_c": -0.42 for acid in AMINO_ACIDS} | {"protein_c": 1},
            rule=rule,
        )
        source.reactions.biomass.add_metabolites({"protein_c": -0.3})
        return source

    assert protein_share(cell("rp1 and rp2")) == approx(protein_share(cell("")), rel=0.01)


def test_no_compartments():
    source = plain_cell()
    for species in source.metabolites:
        species.compartment = None
    assert growth(source, **FAST) == approx(source.slim_optimize(), rel=0.01)


def test_protein_is_not_paid_for_twice():
    source = plain_cell()
    add(source, "prot_pool_exchange", {"prot_pool_c": 1}, 0, 0.1)
    source.reactions.BURN.add_metabolites({"prot_pool_c": -0.05})
    assert growth(source, **FAST) == approx(plain_cell().slim_optimize(), rel=0.01)


def test_an_idle_enzyme_does_not_stretch_an_amino_acid_that_runs_out():
    source = plain_cell()
    source.reactions.S_leucine.bounds = (0, 0)
    add(source, "EX_leucine_e", {"leucine_e": -1}, -1)
    add(source, "TL", {"leucine_e": -1, "leucine_c": 1}, rule="tl")
    add(source, "IDLE", {"unit_c": -1, "deadend_c": 1}, rule="idle")
    proteins = pd.DataFrame({"gene": ["idle"], "sequence": ["ARNDCQEGHIKMFPSTWYV" * 15]})
    model = cd.convert(source, proteins=proteins, medium={"leucine_e": 0.05, "sugar_e": 100})
    run = cd.defba(model, end_time=8, step=0.5)
    assert run.biomass.max() == approx(0.05 + 0.05 / 0.25, rel=0.01)


def with_boundary_species(source, ending="b", compartment="e"):
    for exchange in list(source.boundary):
        (species,) = exchange.metabolites
        outside = cobra.Metabolite(species.id[:-1] + ending, species.formula, "", 0, compartment)
        exchange.add_metabolites({outside: -exchange.metabolites[species]})
        add(source, f"EX_{outside.id}", {outside.id: -1}, -1000)
    return source


def split(source):
    for exchange in list(source.boundary):
        (species,) = exchange.metabolites
        add(source, f"in_{species.id}_REV", {species.id: 1}, 0, -exchange.lower_bound)
        exchange.lower_bound = 0
    return source


def backwards(source):
    for reaction in source.boundary:
        reaction *= -1
    return source


def numbered(source):
    for number, reaction in enumerate(source.boundary):
        reaction.id = f"r_{number}"
    return source


def in_two_outer_compartments(source):
    source.metabolites.sugar_e.compartment = "extracellular"
    source.metabolites.acid_e.compartment = "lumen"
    return numbered(source)


def without_compartments(source):
    for species in source.metabolites:
        species.compartment = None
    return numbered(source)


def with_a_demand_for_the_acid(source):
    source.reactions.EX_acid_e.upper_bound = 0
    add(source, "DM_acid_e", {"acid_e": -1})
    add(source, "DM_unit_c", {"unit_c": -1})
    return source


def with_a_biomass_sink(source):
    source.reactions.biomass.add_metabolites({cobra.Metabolite("cpd11416_c", compartment="c"): 1})
    add(source, "EX_cpd11416_c", {"cpd11416_c": -1}, -1000)
    return source


def with_maintenance_backwards(source):
    source.reactions.ATPM *= -1
    return source


def with_maintenance_in_parts(source):
    source.reactions.ATPM.lower_bound = 0.25
    add(source, "NGAM", {"atp_c": 3, "h2o_c": 3, "adp_c": -3, "pi_c": -3}, -0.25, -0.25, "atpase")
    return source


def with_growth_backwards(source):
    source.reactions.biomass *= -1
    return source


DIALECTS = {
    "boundary species": with_boundary_species,
    "boundary compartment": lambda m: with_boundary_species(numbered(m), "x", "boundary"),
    "boundary species twice": lambda m: with_boundary_species(with_boundary_species(m, "u", "u")),
    "boundary species, backwards": lambda m: with_boundary_species(backwards(m)),
    "split": split,
    "backwards": backwards,
    "two outer compartments": in_two_outer_compartments,
    "no compartments": without_compartments,
    "demands": with_a_demand_for_the_acid,
    "biomass sink": with_a_biomass_sink,
    "maintenance backwards": with_maintenance_backwards,
    "maintenance in parts": with_maintenance_in_parts,
    "growth backwards": with_growth_backwards,
}


@pytest.mark.parametrize("dialect", DIALECTS.values(), ids=DIALECTS)
def test_a_dialect_gives_the_plain_cell(dialect):
    options = {"medium": {"sugar_e": 1, "acid_e": 2}, "uptake_limits": {"sugar_e": 7}, **FAST}
    model = cd.convert(dialect(plain_cell()), **options)
    plain = plain_cell()
    # The acid may bring as much carbon as the source's 5 mmol of sugar.
    plain.medium = {"EX_sugar_e": 7, "EX_acid_e": 15, "EX_h2o_e": 1000}
    assert cd.rba(model).growth_rate == approx(plain.slim_optimize(), rel=1e-4)
    stock = {s.id: math.inf if s.unlimited else s.initial_amount for s in model.externals}
    assert stock == {"sugar_e": 1, "acid_e": 2, "h2o_e": math.inf, "respired_carbon": 0}
    upkeep = [
        model.traits(r).maintenance * -n
        for r in model.reactions
        for m, n in r.metabolites.items()
        if m.id == "atp_c"
    ]
    assert sum(upkeep) == approx(1)


def test_a_boundary_species_that_is_named_keeps_its_id():
    source = with_boundary_species(plain_cell())
    model = cd.convert(source, medium={"sugar_b": 3}, base_medium=source.medium, **FAST)
    assert model.initial_amounts["sugar_b"] == 3
    assert cd.rba(model).growth_rate == approx(source.slim_optimize(), rel=1e-4)


@pytest.mark.parametrize("food", ["sugar_e", "EX_sugar_e", "sugar_b", "EX_sugar_b"])
def test_cells_start_as_they_grew_on_a_food_that_is_removed_by_any_of_its_ids(food):
    source = with_boundary_species(plain_cell())
    fed = cd.convert(source)
    with pytest.warns(cd.DefbaWarning, match="cannot grow"):
        unfed = cd.convert(source, medium={food: 0})
    start = {part.id: part.initial_amount for part in unfed.macromolecules}
    assert start == approx({part.id: part.initial_amount for part in fed.macromolecules})


def test_a_constraint_on_a_boundary_species_is_kept():
    source = with_boundary_species(plain_cell())
    source.add_cons_vars(
        source.problem.Constraint(source.reactions.EX_sugar_b.flux_expression, lb=-2)
    )
    assert growth(source, **FAST) == approx(source.slim_optimize(), rel=1e-4)


def test_a_limit_on_the_biomass_sink_holds():
    source = with_a_biomass_sink(plain_cell())
    source.reactions.EX_cpd11416_c.upper_bound = 0.2
    rates = {"EX_sugar_e": 5, "EX_h2o_e": 1000, "EX_cpd11416_c": 1000}
    assert growth(source, base_medium=rates, **FAST) == approx(0.2)


def gecko_2(source):
    add(source, "prot_pool_exchange", {"prot_pool": 1}, 0, 0.01)
    source.reactions.BURN.remove_from_model()
    add(
        source, "arm_BURN", {"unit_c": -1, "adp_c": -8, "pi_c": -8, "pmet_BURN": 1}, rule="g3 or g4"
    )
    for number in (3, 4):
        add(
            source,
            f"draw_prot_P{number}",
            {"prot_pool": -40, f"prot_P{number}": 1},
            rule=f"g{number}",
        )
        terms = {"pmet_BURN": -1, f"prot_P{number}": -1e-3, "atp_c": 8, "h2o_c": 8}
        add(source, f"BURNNo{number}", terms, rule=f"g{number}")


def gecko_3(source):
    add(source, "prot_pool_exchange", {"prot_pool": -1}, -10, 0)
    add(source, "usage_prot_P3", {"prot_P3": -1, "prot_pool": 1}, -1000, 0, "g3")
    source.reactions.BURN.add_metabolites({"prot_P3": -40})


def nameless_pool(source):
    add(source, "supply", {"x_c": 1}, 0, 0.01)
    for number, acid in enumerate(AMINO_ACIDS, 1):
        source.reactions.get_by_id(f"S_{acid}").add_metabolites({"x_c": -0.001 * number})


def ecmpy(source):
    steps = source.reactions.query("^S_")
    total = sum(0.001 * number * r.forward_variable for number, r in enumerate(steps, 1))
    source.add_cons_vars(source.problem.Constraint(total, lb=0, ub=0.01))


@pytest.mark.parametrize("constrain", [gecko_2, gecko_3, nameless_pool, ecmpy])
def test_each_kind_of_protein_pool_is_left_out(constrain):
    source = plain_cell()
    constrain(source)
    assert source.slim_optimize() < 0.5 * plain_cell().slim_optimize()
    options = {"default_kcat": 2, "uptake_limits": False}
    with pytest.warns(cd.DefbaWarning, match="limits its enzymes already.*kcats="):
        assert growth(source, **options) == approx(growth(plain_cell(), **options), rel=1e-6)


def test_a_pool_of_real_protein_stays_and_so_do_its_genes():
    source = plain_cell()
    source.reactions.biomass.add_metabolites({f"{acid}_c": 0.25 for acid in AMINO_ACIDS})
    terms = {f"{acid}_c": 0.25 for acid in AMINO_ACIDS} | {"protein_pool": -1}
    add(source, "translation", terms, -100, 0, "rp1 and rp2")
    source.reactions.biomass.add_metabolites({"protein_pool": -1})
    model = cd.convert(source, **FAST)
    assert cd.rba(model).growth_rate == approx(source.slim_optimize(), rel=1e-4)
    assert protein_share(source) == approx(protein_share(plain_cell()))
    model.genes.rp1.knock_out()
    assert model.reactions.biomass.bounds == (0, 0)


SEED = "35 51 132 41 84 53 23 33 119 107 322 39 60 66 129 54 161 65 69 156 2 8 9 1"
KEGG = "41 62 152 49 97 64 25 37 135 123 407 47 73 79 148 65 188 78 82 183 2 8 9 1"
BIGG = [*AMINO_ACIDS.values(), "atp", "adp", "pi", "h2o"]


@pytest.mark.parametrize(
    "ids",
    [
        [f"{key.replace('__', '-')}[c]" for key in BIGG],
        [f"M_{key.replace('__', '_')}_c" for key in BIGG],
        [f"{key.replace('__', '_DASH_')}_LPAREN_c_RPAREN_" for key in BIGG],
        [f"{key}__91__c__93__" for key in BIGG],
        [f"{key.removesuffix('__L').upper()}_c" for key in BIGG],
        [f"cpd{number:0>5}_c0" for number in SEED.split()],
        [f"C{number:0>5}" for number in KEGG.split()],
    ],
    ids=lambda ids: ids[0],
)
def test_building_blocks_by_each_spelling_of_their_ids(ids):
    source = plain_cell()
    for old, new in zip([*AMINO_ACIDS, "atp", "adp", "pi", "h2o"], ids, strict=True):
        species = source.metabolites.get_by_id(f"{old}_c")
        species.id, species.name, species.formula = new, "", None
    found, plain = (cd.conversion_report(cd.convert(m)).parameters for m in (source, plain_cell()))
    assert found == approx(plain)


def test_amino_acids_that_nothing_tells_are_announced():
    source = plain_cell()
    for number, acid in enumerate(AMINO_ACIDS):
        species = source.metabolites.get_by_id(f"{acid}_c")
        species.id, species.name = f"m{number}", ""
    with pytest.warns(cd.DefbaWarning, match="no amino acids.*protein_share"):
        cd.convert(source)
    cd.convert(source, protein_share=0.5)
