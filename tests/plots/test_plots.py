import io
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import cobra_defba as cd

PLOTS = ["biomass", "growth_rate", "medium", "composition", "fluxes", "saturation"]


@pytest.fixture(scope="module")
def carbon():
    return cd.defba(cd.load_example("core_carbon"), end_time=30, step=3)


@pytest.fixture(scope="module")
def odd():
    """Ids that matplotlib would hide, or read as broken mathematics."""
    model = cd.DefbaModel("odd")
    model.add_external("_N", initial_amount=100)
    model.add_macromolecule(r"$\E_$", weight=1, initial_amount=0.1)
    model.add_reaction("_$grow^$", {"_N": -2, r"$\E_$": 1}, enzyme=r"$\E_$", kcat=0.5)
    return cd.defba(model, end_time=1, step=0.5, events=[cd.Bolus("_N", amount=50, time=0.5)])


@pytest.fixture
def ax():
    return Figure().add_subplot()


def legend(ax):
    return [text.get_text().replace(r"\$", "$") for text in ax.get_legend().get_texts()]


@pytest.mark.slow
def test_importing_the_package_does_not_load_matplotlib():
    code = "import sys, cobra_defba.cli; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("biomass", "Biomass (g)"),
        ("growth_rate", "Growth rate (1/min)"),
        ("medium", "Amount in the medium (mol)"),
        ("composition", "Share of biomass (%)"),
        ("fluxes", "Flux (mol/min)"),
        ("saturation", "Enzyme"),
    ],
)
def test_each_plot_draws_on_the_given_axes_with_units(carbon, ax, name, label):
    assert getattr(carbon.plot, name)(ax=ax) is ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time (min)", label)
    assert ax.has_data()


@pytest.mark.parametrize("name", PLOTS)
def test_odd_ids_and_labels_are_drawn_as_text(odd, ax, name):
    getattr(cd, f"plot_{name}")({"_$a^$": odd, "b": odd}, ax=ax)
    ax.figure.savefig(io.BytesIO(), format="svg")
    if name == "saturation":
        assert ax.get_yticklabels()[0].get_text().replace(r"\$", "$") == r"$\E_$, _$a^$"
    else:
        assert legend(ax)[-2:] == ["_$a^$", "b"]
    assert ax.get_xlabel() == "Time (model units)"


def test_a_species_in_vast_excess_does_not_flatten_the_medium(odd, ax):
    amounts = odd.amounts.assign(air=1e6 - 100 * odd.amounts.index)
    species = odd.species.reindex([*odd.species.index, "air"]).fillna(odd.species.loc["_N"])
    airy = replace(odd, amounts=amounts, species=species)
    assert legend(airy.plot.medium(ax=ax)) == ["_N"]
    assert [text.get_text() for text in ax.texts] == ["In excess, and not shown: air"]
    assert legend(airy.plot.medium(["air"], ax=Figure().add_subplot())) == ["air"]


def test_a_bolus_is_a_jump(odd, ax):
    times, amounts = odd.plot.medium(ax=ax).lines[0].get_data()
    assert list(times) == [0, 0.5, 0.5, 1]
    assert amounts[2] - amounts[1] == pytest.approx(50)
    assert legend(ax) == ["_N"]


def test_runs_in_a_list_get_labels_that_differ(carbon, ax):
    cd.plot_biomass([carbon, replace(carbon, method="sdefba"), carbon], log=True, ax=ax)
    assert legend(ax) == ["deFBA 1", "sdeFBA", "deFBA 3"]
    assert np.array_equal(ax.lines[0].get_ydata(), carbon.biomass)
    assert ax.get_yscale() == "log"


def test_a_source_id_shows_the_sum_of_its_isozymes(carbon, ax):
    origin = carbon.reactions["origin"].replace({"v_C1": "uptake", "v_C2": "uptake"})
    split = replace(carbon, reactions=carbon.reactions.assign(origin=origin))
    total, part = cd.plot_fluxes(split, ["uptake", "v_C2"], ax=ax).lines
    assert np.allclose(total.get_ydata()[:-1], carbon.fluxes["v_C1"] + carbon.fluxes["v_C2"])
    assert np.array_equal(part.get_ydata()[:-1], carbon.fluxes["v_C2"])
    assert total.get_xdata()[-1] == 30


def test_fluxes_per_biomass_are_the_kcat_of_a_saturated_self_replicator(odd, ax):
    assert odd.plot.fluxes(per_biomass=True, ax=ax).lines[0].get_ydata() == pytest.approx(0.5)


def test_a_thousand_enzymes_give_a_short_legend_and_a_full_stack(carbon, ax):
    ids = [f"E{i}" for i in range(1000)]
    crowded = replace(
        carbon,
        amounts=pd.DataFrame([np.arange(1.0, 1001)] * 11, carbon.amounts.index, ids),
        species=pd.DataFrame({"name": "", "kind": "enzyme", "weight": 1.0}, ids),
    )
    cd.plot_composition(crowded, top=3, ax=ax)
    assert legend(ax) == ["997 other", "E997", "E998", "E999"]
    assert ax.get_ylim() == pytest.approx((0, 100))


def test_composition_by_subsystem_divides_the_enzymes(carbon, ax):
    carbon.plot.composition(by="subsystem", ax=ax)
    assert set(legend(ax)) == {"Transport", "Metabolism", "Synthesis"}
    assert ax.get_ylabel() == "Share of enzyme mass (%)"


def test_bands_span_the_quantiles_of_the_members(ax):
    model = cd.load_example("enzymatic_growth")
    screen = cd.monte_carlo(model, samples=3, step=1, record=["E", "VA"])
    cd.plot_bands(screen, quantiles=(0, 1), ax=ax)
    least, middle, most = sorted(screen.table["final_biomass"])
    corners = ax.collections[0].get_paths()[0].vertices
    assert set(corners[corners[:, 0] == 3, 1]) == {least, most}
    assert ax.lines[0].get_ydata()[-1] == middle
    assert cd.plot_bands(screen, "VA", ax=ax).get_ylabel().startswith("Flux")
    with pytest.raises(cd.InputError, match="different units"):
        cd.plot_bands(screen, ["E", "VA"], ax=ax)


def test_the_overview_has_a_composition_for_each_run(carbon):
    axes = cd.plot_overview({"a": carbon, "b": carbon})
    assert [ax.get_title() for ax in axes] == ["", "", "", "a", "b"]
    assert len(carbon.plot()) == 4
    pyplot.close("all")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: cd.plot_biomass([]), "no solution"),
        (lambda s: cd.plot_biomass("run.zip"), "load_solution"),
        (lambda s: s.plot.medium("carb1"), "Did you mean 'Carb1'"),
        (lambda s: s.plot.fluxes([]), "at least one reaction"),
        (lambda s: s.plot.saturation(top=0), "top must be"),
        (lambda s: s.plot.composition(by="pathway"), "by must be one of"),
        (lambda s: s.plot.biomass(ax=[1, 2]), "one matplotlib Axes"),
        (lambda s: cd.plot_biomass([s, replace(s, units=cd.Units(time="h"))]), "units of time"),
    ],
)
def test_bad_input_is_explained_and_opens_no_figure(carbon, call, message):
    before = pyplot.get_fignums()
    with pytest.raises(cd.InputError, match=message):
        call(carbon)
    assert pyplot.get_fignums() == before


def test_one_species_in_several_runs_has_a_colour_for_each_run(carbon, ax):
    cd.plot_medium({"a": carbon, "b": carbon}, "Carb1", ax=ax)
    assert len({line.get_color() for line in ax.lines}) == 2
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["Carb1", "a", "b"]


class TestZigzag:
    @staticmethod
    def drawn(run, values, ax, **settings):
        fluxes = run.fluxes.assign(make_R=np.array(values, dtype=float))
        run = replace(run, fluxes=fluxes, settings=run.settings | settings)
        line = cd.plot_fluxes(run, "make_R", ax=ax).lines[0]
        assert run.fluxes["make_R"].tolist() == values
        return line.get_ydata()[:-1].tolist(), [text.get_text() for text in ax.texts]

    def test_it_is_averaged_out_and_the_plot_says_so(self, carbon, ax):
        heights, texts = self.drawn(carbon, [0, 2] * 5, ax)
        assert heights[1:-1] == pytest.approx([1] * 8)
        assert texts == ["Zigzag of the midpoint scheme averaged out"]

    def test_a_pulse_and_a_switch_stay_sharp(self, carbon, ax):
        values = [1, 1, 5, 1, 1, 1, 1, 0, 0, 0]
        assert self.drawn(carbon, values, ax) == (values, [])

    @pytest.mark.parametrize(
        "settings",
        [{"scheme": "euler"}, {"events": [{"start": t, "end": t + 3} for t in range(0, 30, 6)]}],
    )
    def test_one_that_has_another_cause_stays(self, carbon, ax, settings):
        assert self.drawn(carbon, [0, 2] * 5, ax, **settings) == ([0, 2] * 5, [])

    def test_bands_point_it_out(self, core_carbon, ax):
        options = {"samples": 2, "ranges": {"v_G": (1, 1.01)}, "step": 1.5, "record": ["make_E_T"]}
        cd.plot_bands(cd.monte_carlo(core_carbon, **options), "make_E_T", ax=ax)
        assert 'scheme="damped"' in ax.texts[0].get_text()
