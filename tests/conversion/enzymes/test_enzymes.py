"""Gene rules become enzymes, and knock-outs act as they do in COBRApy."""

import pandas as pd
import pytest
from conversion.toy import growth_rate, toy_fba_rate

import cobra_defba as cd


def enzymes_of(model, reaction):
    table = cd.conversion_report(model).kcats
    return set(table.genes[table.reaction == reaction])


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("(a or b) and (c or d)", {"a and c", "a and d", "b and c", "b and d"}),
        ("a and (b or (c and (d or e)))", {"a and b", "a and c and d", "a and c and e"}),
        ("(a and b) or (b and a) or (a and a)", {"a and b", "a"}),
        ("a and s0001", {"a"}),
        ("a or s0001", set()),
        ("spontaneous", set()),
        ("", set()),
    ],
)
def test_rules_expand_to_complexes(toy, rule, expected):
    toy.reactions.burn.gene_reaction_rule = rule
    assert enzymes_of(cd.convert(toy), "burn") == expected


def test_a_gene_can_be_declared_spontaneous(toy):
    assert enzymes_of(cd.convert(toy, spontaneous=["t2"]), "uptake") == set()


def test_a_rule_with_a_billion_complexes_is_refused(toy):
    toy.reactions.burn.gene_reaction_rule = " and ".join(f"(p{i} or q{i})" for i in range(30))
    with pytest.raises(cd.LimitError, match=r"'burn' has more than 500 .* max_isozymes"):
        cd.convert(toy)


def test_reactions_of_one_complex_share_one_enzyme(toy):
    model = cd.convert(toy)
    assert set(model.enzymes.list_attr("id")) == {"ribosome", "E_t1", "E_t2", "E_a_b", "E_s"}
    growth = cd.rba(model)
    flux = growth.fluxes.filter(regex="^build_").sum()
    assert growth.amounts["E_s"] == pytest.approx(flux / (65 * 3600))


def test_subunit_counts_add_up_to_the_mass(toy):
    proteins = pd.DataFrame({"gene": ["a", "b"], "mass_da": [10_000, 50_000], "subunits": [4, 2]})
    model = cd.convert(toy, proteins=proteins)
    assert model.enzymes.E_a_b.weight == pytest.approx(140)
    assert cd.conversion_report(model).enzymes.subunits["E_a_b"] == "4 a + 2 b"


def test_isozymes_share_a_bound_and_sum_under_the_source_id(toy):
    toy.reactions.uptake.upper_bound = 4
    growth = cd.rba(cd.convert(toy), biomass=1)
    assert growth.fluxes[["uptake_iso1", "uptake_iso2"]].sum() == pytest.approx(4)
    assert growth.original_fluxes["uptake"] == pytest.approx(4)
    assert growth.growth_rate == pytest.approx(toy_fba_rate(4), rel=1e-3)


@pytest.mark.parametrize("before", [True, False], ids=["in the source", "in the converted model"])
def test_a_knock_out_leaves_the_slower_isozyme(toy, before):
    kcats = pd.DataFrame({"reaction": "uptake", "genes": ["t1", "t2"], "kcat": [100, 10]})
    assert cd.rba(cd.convert(toy, kcats=kcats)).fluxes["uptake_iso2"] == 0
    if before:
        toy.genes.t1.knock_out()
    model = cd.convert(toy, kcats=kcats)
    if not before:
        model.genes.t1.knock_out()
    fluxes = cd.rba(model, biomass=1).fluxes
    assert (fluxes["uptake_iso1"], fluxes["uptake_iso2"]) == pytest.approx((0, 10))
    model.genes.t2.knock_out()
    assert growth_rate(model) == 0


@pytest.mark.slow
def test_every_gene_deletion_of_the_textbook_model_agrees_with_fba(textbook):
    model = cd.convert(textbook)
    plain, converted = {}, {}
    for gene in textbook.genes:
        with textbook, model:
            gene.knock_out()
            model.genes.get_by_id(gene.id).knock_out()
            plain[gene.id], converted[gene.id] = textbook.slim_optimize(0.0), growth_rate(model)
    essential = {gene for gene, rate in plain.items() if rate < 1e-6}
    assert len(essential) == 7
    assert {gene for gene, rate in converted.items() if rate < 1e-6} == essential
    assert converted == pytest.approx(plain, abs=2e-3)
