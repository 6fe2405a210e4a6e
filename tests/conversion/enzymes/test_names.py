"""Tables that name genes and reactions otherwise than the model does."""

import pandas as pd
import pytest
from conversion.plain_cell import add, plain_cell
from pytest import approx

import cobra_defba as cd


def test_kcats_by_gene():
    table = pd.DataFrame({"genes": ["g1", "g2"], "kcat": [9, 8], "rxns": [None, "T2"]})
    assert cd.convert(plain_cell(), kcats=table).traits("T1").kcat_forward == approx(9 * 3600)


def test_gene_names_as_other_tools_spell_them(tmp_path):
    table = pd.DataFrame({"gene": ["G_g1", "g2"], "mass_da": [1e4, 2e4]})
    assert cd.conversion_report(cd.convert(plain_cell(), proteins=table)).enzymes.loc[
        "E_g1", "mass_da"
    ] == approx(1e4)
    source = plain_cell()
    source.reactions.T1.gene_reaction_rule = "sp_Q00001_AAAA_TOY"
    (tmp_path / "p.faa").write_text(
        ">sp|Q00001|AAAA_TOY one\n" + "G" * 100 + "\n>g2\n" + "MKLE" * 50 + "\n"
    )
    enzymes = cd.conversion_report(cd.convert(source, proteins=tmp_path / "p.faa")).enzymes
    assert enzymes.loc["E_sp_Q00001_AAAA_TOY", "mass_da"] == approx(5723, rel=0.01)


@pytest.mark.parametrize(
    ("in_model", "in_table", "fits"),
    [
        ("G_b0001", "b0001", True),
        ("b0001", "eco:b0001", True),
        ("gene_b0001", "gene-b0001", True),
        ("Rv0001.1", "G_Rv0001__46__1", True),
        ("WP_000001_1", "WP_000001", True),
        ("AT1G01010", "AT1G01010.2", True),
        ("lcl_NC_1_1_prot_WP_000001_1_17", "WP_000001.1", True),
        ("x83333_1_peg_4", "fig|x83333.1.peg.4", True),
        ("x83333.1.peg.4", "x83333.1.peg.5", False),
        ("contig_1_12", "contig_1", False),
    ],
)
def test_spellings_of_a_gene(in_model, in_table, fits):
    source = plain_cell()
    source.reactions.T1.gene_reaction_rule = in_model
    model = cd.convert(source, proteins=pd.DataFrame({"gene": [in_table, "g2"], "mass_da": 1e4}))
    assert model.enzymes.get_by_id(model.traits("T1").enzyme).weight == (10 if fits else 32)


def test_a_gene_gives_its_kcat_to_all_its_reactions_unless_they_have_their_own():
    source = plain_cell()
    source.reactions.T2.gene_reaction_rule = "g1 and g2"
    source.reactions.BURN.gene_reaction_rule = "g1"
    source.genes.s_valine.annotation["uniprot"] = "P00001"
    rows = [
        ("", "g1", 90, ""),
        ("", "", 5, "BURN, S_serine"),
        ("P00001", "", 7, ""),
        ("", "g9", 1, ""),
    ]
    model = cd.convert(
        source, kcats=pd.DataFrame(rows, columns=["proteins", "genes", "kcat", "rxns"])
    )
    kcats = model.kcats.forward[["T1", "T2", "BURN", "S_serine", "S_valine", "S_lysine"]] / 3600
    assert list(kcats) == approx([90, 90, 5, 5, 7, 65])
    unmatched = cd.conversion_report(model).unmatched
    assert unmatched[["row", "reason"]].to_numpy().tolist() == [[4, "no enzyme has g9"]]


def test_a_table_of_genes_alone():
    model = cd.convert(plain_cell(), kcats=pd.DataFrame({"gene": ["G_g3"], "kcat": [9]}))
    assert model.traits("BURN").kcat_forward == approx(9 * 3600)


def test_kcats_reach_the_parts_of_a_split_reaction():
    source = plain_cell()
    source.reactions.T2.lower_bound = 0
    add(source, "T2_reverse", {"unit_c": -1, "acid_e": 1}, rule="g2")
    source.reactions.T1.id = "T1_EXP_1"
    rows = [("T2", "forward", 3), ("T2", "backward", 4), ("T1", "", 50)]
    model = cd.convert(source, kcats=pd.DataFrame(rows, columns=["reaction", "direction", "kcat"]))
    assert list(model.kcats.forward[["T2", "T2_reverse", "T1_EXP_1"]] / 3600) == approx([3, 4, 50])


def test_geckos_custom_kcats(shared_data):
    path = shared_data / "kcats" / "yeast_gecko_customKcats.tsv"
    source = plain_cell()
    source.reactions.T1.gene_reaction_rule = "YOL086C"
    source.reactions.T2.gene_reaction_rule = "YGR240C and YMR205C"
    source.reactions.BURN.id = "r_4378"
    kcats = cd.convert(source, kcats=path).kcats.forward
    assert list(kcats[["T1", "T2", "r_4378"]] / 3600) == approx([900, 642, 1278])
