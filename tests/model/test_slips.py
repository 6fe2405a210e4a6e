"""Slips that Python accepts either work as meant or get a warning."""

import warnings

import pytest
from pytest import approx
from small_models import self_maker

import cobra_defba as cd

RUN = {"end_time": 1, "step": 0.5}


@pytest.mark.parametrize("term", ["2N", "0.5N", "2*N", "N+X", "X+2N"])
def test_terms_without_their_spaces(term):
    with pytest.warns(cd.DefbaWarning, match="new metabolite.*spaces"):
        self_maker().add_reaction("slip", f"{term} --> E")


def test_ids_that_only_look_joined_and_attributes_of_the_user_pass():
    model = self_maker()
    with warnings.catch_warnings(action="error"):
        model.add_reaction("fine", "N + NAD --> 3pg + NAD+ + N+")
        model.reactions.fine.confidence = model.metabolites.N.supplier = model.author = "x"
        cd.defba(model, **RUN)


@pytest.mark.parametrize(
    ("owner", "name", "message"),
    [
        (lambda model: model.reactions.grow, "kcat", "kcat of reaction 'grow'.*set_kcat"),
        (lambda model: model.metabolites.E, "wieght", "Did you mean weight"),
        (lambda model: model.metabolites.N, "degradation", "No External has one"),
        (lambda model: model, "initial_amount", "Did you mean initial_amounts"),
        (lambda model: model, "lag_time", "Did you mean lag"),
        (lambda model: model.metabolites.N, "kLa", "Did you mean kla"),
        (lambda model: model.reactions.grow, "Km", "set_monod"),
    ],
)
def test_an_attribute_that_nothing_reads(owner, name, message):
    model = self_maker()
    setattr(owner(model), name, 3)
    with pytest.warns(cd.DefbaWarning, match=message):
        cd.defba(model, **RUN)


def test_a_law_that_the_cells_can_get_round():
    model = self_maker()
    model.set_monod("grow", cd.Monod(0.4, 1))
    model.add_reaction("other", "E <-- 2 N", enzyme="E", kcat=0.1)
    with pytest.warns(cd.DefbaWarning, match="law of 'grow': 'N' is also taken up by 'other'"):
        cd.rba(model)
    model.set_proportional_bounds("other", (0, 0.05))
    model.add_reaction("leak", "E --> N")
    with warnings.catch_warnings(action="error"):
        cd.rba(model)


def test_a_law_on_a_secretion_and_a_kla_on_an_unlimited_gas():
    model = self_maker()
    model.add_external("P")
    model.add_reaction("secrete", "E --> P")
    with model, pytest.warns(cd.DefbaWarning, match="'secrete' cannot take up 'P'.*inhibitors"):
        model.set_monod("secrete", cd.Monod(1, 1))
        cd.rba(model)
    model.add_external("G", unlimited=True).kla = 3
    with pytest.warns(cd.DefbaWarning, match="'G' is unlimited, so its kla"):
        cd.rba(model)


def test_a_law_on_a_transporter_points_to_the_exchange():
    model = self_maker()
    model.add_reaction("EX_N", "N_surface <=> N")
    model.add_reaction("port", "N_surface --> n")
    with pytest.raises(cd.InputError, match="Did you mean 'EX_N'"):
        model.set_monod("port", cd.Monod(1, 1))


def test_initial_biomass_scales_a_stated_start_and_is_undone():
    model = self_maker(start=1)
    model.add_macromolecule("store", weight=2, initial_amount=1.5)
    with model:
        model.initial_biomass = 2
        assert dict(model.initial_amounts) == approx({"N": 1e6, "E": 0.5, "store": 0.75})
        assert cd.defba(model, **RUN).biomass[0] == approx(2)
    assert model.initial_biomass is None and model.initial_amounts["E"] == 1


def test_a_file_keeps_amounts_that_were_edited_after_the_biomass(tmp_path):
    model = self_maker()
    model.initial_biomass = 2
    model.initial_amounts["E"] = 3
    cd.write_sbml_model(model, tmp_path / "model.xml")
    again = cd.read_sbml_model(tmp_path / "model.xml")
    assert (again.initial_biomass, again.initial_amounts["E"]) == (2, 3)
