"""Other people's RAM files. The counts and values are those in the files' text."""

import math

import pytest

import cobra_defba as cd

pytestmark = pytest.mark.filterwarnings("error::cobra_defba.DefbaWarning")


@pytest.fixture
def read(shared_data):
    return lambda name, **options: cd.read_sbml_model(shared_data / "ram" / name, **options)


def test_the_papers_model_reads_like_the_example(read, enzymatic_growth):
    model = read("enzymatic_growth_Lindhorst.xml")
    assert model.kcats.equals(enzymatic_growth.kcats)
    assert {m.id: m.weight for m in model.macromolecules} == {"E": 100, "M": 150}
    assert all(r.bounds == (0, math.inf) for r in model.reactions)


@pytest.mark.parametrize(
    ("name", "free"),
    [("enzymatic_growth_2017.xml", "v_E, v_M"), ("minimal_metabolic_genetic_network.xml", "vP")],
)
def test_kcats_with_no_gene_product_limit_nothing(read, name, free):
    with pytest.warns(cd.DefbaWarning, match=f"no gene product.*: {free}"):
        model = read(name)
    assert len(model.kcats) == 1


def test_a_model_of_degradation_alone(read):
    model = read("mini_minimal_network.xml")
    assert (len(model.reactions), model.metabolites.P.degradation) == (0, 0.1)


def test_the_demo_model(read):
    model = read("modelDemo.xml")
    assert (len(model.kcats), len(model.enzymes), len(model.externals)) == (34, 17, 6)
    assert sum(r.bounds == (-math.inf, math.inf) for r in model.reactions) == 5
    assert [m.kind for m in model.macromolecules if m.quota] == ["quota"]


def test_the_regulatory_model(read):
    switches = read("carbon_core_diauxie.xml").switches
    assert (len(switches), switches["rule"].nunique()) == (11, 9)
    model = read("carbon_core_diauxie.xml", ignore_regulation=True)
    assert [m.initial_amount for m in model.macromolecules] == [None] * 23
    assert [r.bounds for r in model.reactions] == [(0, math.inf)] * 42


def test_the_e_coli_model_whose_quota_only_degrades(read):
    model = read("ecoli_deFBA.xml")
    protein = model.metabolites.Quota_protein
    assert (protein.quota, protein.reactions) == (0.37461671858356255, frozenset())
    assert sum(m.degradation > 0 for m in model.macromolecules) == 94


@pytest.mark.slow
def test_the_e_coli_core_model(read):
    model = read("EColiCore2_deFBA_v3.0.xml")
    assert (len(model.reactions), len(model.kcats), len(model.macromolecules)) == (867, 850, 427)
    assert model.metabolites.M_quotaP.kind == "quota"
    assert sum(e.unlimited for e in model.externals) == 7


def test_the_malformed_file(shared_data):
    with pytest.raises(cd.FileFormatError, match=r"resalloc1_fbc\.xml: Malformed XML at line 94"):
        cd.read_sbml_model(shared_data / "broken" / "resalloc1_fbc.xml")
