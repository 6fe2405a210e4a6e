from dataclasses import replace
from pathlib import Path

import cobra
import pytest
from matplotlib.figure import Figure

import cobra_defba as cd

ATP_SYNTHASE = "E_b3731_complex8"
RELEASED = Path(__file__).parents[1] / "format_v1"


@pytest.fixture(scope="module")
def coli():
    return cd.defba(cd.read_sbml_model(RELEASED / "ecoli_core.xml.gz"), end_time=0.2, step=0.2)


def labels(run, *enzymes):
    ax = cd.plot_saturation(run, enzymes, ax=Figure().add_subplot())
    return [text.get_text() for text in ax.get_yticklabels()]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def renamed(run, table, **names):
    rows = getattr(run, table).copy()
    rows.loc[list(names), "name"] = list(names.values())
    return replace(run, **{table: rows})


def test_a_converted_enzyme_is_called_after_its_reaction(coli):
    expected = {
        "E_b2276_complex13": "NADH dehydrogenase",
        "E_b3916": "phosphofructokinase (pfkA)",
        "E_b1723": "phosphofructokinase (pfkB)",
        ATP_SYNTHASE: "ATP synthase",
        "E_b3731_complex9": "ATP synthase (with atpI)",
        "E_b2935": "transketolase (tktA)",  # two reactions of one name
        "E_b0809_b0810_b0811": "GLNabc enzyme",
        "ribosome": "Ribosomal protein",
    }
    assert labels(coli, *expected) == list(expected.values())
    assert "ATP synthase" in legend(coli.plot.composition(ax=Figure().add_subplot()))


@pytest.mark.slow
def test_the_converter_of_today_gives_the_same_labels():
    source = cobra.io.load_model("textbook")
    run = cd.defba(cd.convert(source), end_time=0.2, step=0.2)
    assert labels(run, ATP_SYNTHASE, "E_b3916") == ["ATP synthase", "phosphofructokinase (pfkA)"]


@pytest.mark.parametrize(
    ("busy", "label"), [("ACALD_iso2", "acetaldehyde"), ("ALCD2x_iso3", "alcohol dehydrogenase")]
)
def test_an_enzyme_of_several_reactions_is_called_after_the_busiest(coli, busy, label):
    run = replace(coli, fluxes=coli.fluxes.assign(**{busy: -1.0}))
    (shown,) = labels(run, "E_b1241")
    assert shown.startswith(label) and shown.endswith("(adhE)")


def test_an_enzyme_of_several_reactions_says_so(coli):
    assert labels(renamed(coli, "reactions", NADTRHD_iso2="a", THD2="a"), "E_b1602_b1603") == ["a"]
    (shown,) = labels(renamed(coli, "reactions", NADTRHD_iso2="a", THD2="b"), "E_b1602_b1603")
    assert shown in ("a etc.", "b etc.")


def test_a_large_complex_beside_an_unrelated_isozyme_shows_one_gene(coli):
    run = renamed(coli, "reactions", ENO="NADH dehydrogenase (menaquinone)")
    expected = ["NADH dehydrogenase (nuoN…)", "NADH dehydrogenase (eno)"]
    assert labels(run, "E_b2276_complex13", "E_b2779") == expected


def test_long_names_are_cut_and_stay_apart(coli):
    start, end = "very " * 10, " long kinase"
    names = {"PFK_iso1": start + end, "PFK_iso2": start + end}
    names |= {"PGK": f"{start}first{end}", "ENO": f"{start}second{end}"}
    shown = labels(renamed(coli, "reactions", **names), "E_b3916", "E_b1723", "E_b2926", "E_b2779")
    assert shown[0].endswith("… (pfkA)") and shown[1].endswith("… (pfkB)")
    assert len(set(shown)) == 4 and max(map(len, shown)) < 40


def test_a_name_of_the_users_wins_and_twins_add_their_ids(coli):
    run = renamed(coli, "species", E_b2779="Eno", E_b3916="PFK", E_b1723="PFK")
    assert labels(run, "E_b2779", "E_b3916", "E_b1723") == ["Eno", "PFK (E_b3916)", "PFK (E_b1723)"]


def test_synthesis_and_breakdown_are_called_after_the_enzyme(coli):
    ids = [f"make_{ATP_SYNTHASE}", f"respire_{ATP_SYNTHASE}", "ATPS4r"]
    ax = coli.plot.fluxes(ids, ax=Figure().add_subplot())
    assert legend(ax) == ["Synthesis of ATP synthase", "Breakdown of ATP synthase", "ATPS4r"]


def test_a_saved_model_that_was_built_by_hand_keeps_its_words():
    run = cd.load_solution(RELEASED / "solution.zip")
    assert labels(run, "R", "spare", "AB") == ["ribosome", "spare", "uptake (AB)"]
    assert labels(renamed(run, "reactions", up_2="uptake"), "spare") == ["spare"]
