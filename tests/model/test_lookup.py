"""An id finds its reaction or gene, and the source id of isozyme copies finds them all."""

import pytest

import cobra_defba as cd
from cobra_defba.model import gene_named, update_traits


@pytest.fixture
def model(enzymatic_growth):
    for gene in "ab":
        copy = enzymatic_growth.add_reaction(f"T_{gene}", "N --> A", enzyme="E", kcat=1, genes=gene)
        update_traits(copy, origin="T")
    return enzymatic_growth


def test_a_source_id_sets_and_removes_the_range_of_every_copy(model):
    model.uncertainty = {"T": (0.5, 2)}
    assert dict(model.uncertainty) == {"T_a": (0.5, 2), "T_b": (0.5, 2)}
    del model.uncertainty["T"]
    assert not model.uncertainty


def test_a_source_id_has_no_traits_of_its_own(model):
    with pytest.raises(cd.UnknownIdError, match="no reaction 'T'"):
        model.traits("T")


def test_a_gene_is_found_or_a_near_one_is_named(model):
    assert gene_named(model, "a") is model.genes.a
    with pytest.raises(cd.UnknownIdError, match=r"no gene 'A'\. Did you mean 'a'"):
        gene_named(model, "A")
