"""Which row gives which kcat, and the report that tells."""

import pandas as pd
import pytest
from conversion.toy import kcat_rows

import cobra_defba as cd


def table(*rows):
    return pd.DataFrame(rows, columns=["reaction", "genes", "direction", "kcat"])


def test_the_closest_row_wins_and_of_equals_the_largest(toy):
    kcats = table(
        ("uptake", "", "", 900),
        ("uptake", "t1", "", 20),
        ("uptake", "t1", "", 30),
        ("burn", "a", "forward", 500),
        ("burn", "b a", "", 90),
        ("burn", "a b", "forward", 70),
    )
    rows = kcat_rows(cd.convert(toy, kcats=kcats))
    assert rows["uptake", "t1", "forward"] == (30, "table")
    assert rows["uptake", "t2", "forward"] == (900, "table")
    assert rows["burn", "a and b", "forward"] == (70, "table")


def test_gaps_take_the_other_direction_then_an_isozyme_then_the_default(toy):
    toy.reactions.uptake.lower_bound = -1000
    rows = kcat_rows(cd.convert(toy, kcats=table(("uptake", "t1", "forward", 20)), default_kcat=7))
    assert rows["uptake", "t1", "backward"] == (20, "other direction")
    assert rows["uptake", "t2", "forward"] == (20, "isozyme")
    assert rows["burn", "a and b", "forward"] == (7, "default")


def test_units_and_ranges_reach_the_model(toy):
    kcats = pd.DataFrame([{"reaction": "burn", "kcat": 600, "kcat_low": 300, "kcat_high": 2400}])
    model = cd.convert(toy, kcats=kcats, kcat_unit="1/min")
    assert model.kcats.forward["burn"] == pytest.approx(600 * 60)
    assert model.uncertainty["burn"] == pytest.approx((0.5, 4))


def test_a_kcat_over_the_cap_is_lowered_and_reported(toy):
    model = cd.convert(toy, kcats=table(("burn", "", "", 1e12)))
    assert model.kcats.forward["burn"] == 1e6 * 3600
    assert "lowered to the cap of 1,000,000/s: burn" in str(cd.conversion_report(model))


def test_dlkcat_output_with_a_fasta_file(toy, tmp_path):
    toy.reactions.uptake.lower_bound = -1000
    rows = [("uptake_EXP_1", "t2", 5), ("uptake_REV_EXP_1", "t2", 8), ("burn", "a", 11)]
    rows += [("burn", "b", 12), ("build_A", "s", None)]
    lines = [f"{key}\t{gene}\tsugar\tOCC\tMKVLAAGIVG\t{kcat}\n" for key, gene, kcat in rows]
    (tmp_path / "DLKcat.tsv").write_text("".join(lines))
    (tmp_path / "p.fasta").write_text(">sp|P1|X_Y GN=t2\n" + "G" * 100)
    model = cd.convert(toy, kcats=tmp_path / "DLKcat.tsv", proteins=tmp_path / "p.fasta")
    found = kcat_rows(model)
    assert found["uptake", "t2", "forward"] == (5, "table")
    assert found["uptake", "t2", "backward"] == (8, "table")
    assert found["burn", "a and b", "forward"] == (12, "table")
    assert found["build_A", "s", "forward"] == (65, "default")
    assert model.enzymes.E_t2.weight == pytest.approx(5.723, rel=1e-3)


def test_ecmpy_isozymes_are_told_by_mass_and_fillers_are_left_out(toy):
    kcats = pd.DataFrame(
        {
            "kcat": [5, 8, 9e4],
            "data_type": ["Database", "Database", "fill"],
            "MW": [4 * 51_000, 23_000, 80_000],
        },
        index=["uptake_num1", "uptake_num2", "burn"],
    )
    proteins = pd.DataFrame({"gene": ["t1", "t2"], "mass_da": [23_000, 51_000]})
    model = cd.convert(toy, kcats=kcats, proteins=proteins)
    rows = kcat_rows(model)
    assert rows["uptake", "t1", "forward"] == (8, "table")
    assert rows["uptake", "t2", "forward"] == (5, "table")
    assert rows["burn", "a and b", "forward"] == (65, "default")
    assert (model.enzymes.E_t2.weight, model.enzymes.E_a_b.weight) == pytest.approx((204, 80))


def test_the_report_lists_unused_rows_and_the_share_of_defaults(toy):
    kcats = table(
        ("burn", "", "", 9), ("nothing", "", "", 1), ("upkeep", "", "", 1), ("burn", "z", "", 1)
    )
    proteins = pd.DataFrame({"gene": ["s", "z"], "mass_da": 20_000})
    report = cd.conversion_report(cd.convert(toy, kcats=kcats, proteins=proteins))
    assert report.unmatched.to_numpy().tolist() == [
        ["kcats", 2, "nothing", "no such reaction"],
        ["kcats", 3, "upkeep", "the reaction needs no enzyme"],
        ["kcats", 4, "burn", "no enzyme of the reaction has z"],
        ["proteins", 2, "z", "no such gene"],
    ]
    assert list(report.default_shares[["kcats", "masses"]]) == pytest.approx([22 / 23, 3 / 4])
    assert report.enzymes.mass_source["E_s"] == "proteins row 1"
    assert dict(report.binding_bounds) == {"EX_sugar": -10}


def test_the_limiting_kcat_agrees_with_a_finite_difference(toy):
    model = cd.convert(toy, kcats=table(("burn", "", "", 0.5)))
    report = cd.conversion_report(model)
    first = report.limiting.iloc[0]
    model.set_kcat("burn", forward=0.5 * 3600 * 1.0001)
    slope = (cd.rba(model).growth_rate / report.growth_rate - 1) / 0.0001
    assert (first.reaction, first.sensitivity) == ("burn", pytest.approx(slope, rel=1e-3))
    assert kcat_rows(model)["burn", "a and b", "forward"] == (0.50005, "edited")


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_a_saved_report_alone_gives_the_same_model(toy, tmp_path, suffix):
    kcats = table(("burn", "", "", 0.5), ("uptake", "t2", "", 1.234))
    proteins = pd.DataFrame({"gene": ["a", "t2"], "mass_da": [12_345, 9000], "subunits": [3, 1]})
    model = cd.convert(toy, kcats=kcats, proteins=proteins)
    before = cd.conversion_report(model)
    before.save(tmp_path / f"report{suffix}")
    again = cd.convert(toy, kcats=tmp_path / f"report{suffix}")
    after = cd.conversion_report(again)
    pd.testing.assert_frame_equal(again.kcats, model.kcats)
    assert after.growth_rate == pytest.approx(before.growth_rate, rel=1e-9)
    assert after.default_shares["kcats"] == before.default_shares["kcats"]


def test_an_edited_report_changes_kcats_and_masses(toy):
    edited = cd.conversion_report(cd.convert(toy)).kcats
    edited.loc[edited.reaction == "burn", ["kcat", "enzyme_mass_da"]] = [3, 100_000]
    model = cd.convert(toy, kcats=edited)
    assert kcat_rows(model)["burn", "a and b", "forward"] == (3, "table")
    assert model.enzymes.E_a_b.weight == pytest.approx(100)


def test_the_report_survives_sbml(toy, tmp_path):
    model = cd.convert(toy, kcats=table(("burn", "", "", 0.5), ("<b>&'\"", "", "", 1)))
    cd.write_sbml_model(model, tmp_path / "toy.xml")
    before, after = map(cd.conversion_report, (model, cd.read_sbml_model(tmp_path / "toy.xml")))
    pd.testing.assert_frame_equal(after.kcats, before.kcats)
    pd.testing.assert_frame_equal(after.unmatched, before.unmatched)


@pytest.mark.parametrize(
    ("column", "per", "kcat"),
    [("kapp", None, 30), ("kapp", "complex", 10), ("kcat", None, 10), ("kcat", "chain", 30)],
)
def test_a_kcat_for_one_chain_counts_for_each_copy(toy, column, per, kcat):
    table = pd.DataFrame({"reaction": ["build_W"], column: [10]})
    proteins = pd.DataFrame({"gene": ["s"], "subunits": [3]})
    model = cd.convert(toy, kcats=table, kcat_per=per, proteins=proteins)
    assert kcat_rows(model)["build_W", "s", "forward"] == (kcat, "table")


def test_the_subunit_counts_beside_a_kcat_give_the_mass_of_its_complex(toy):
    table = pd.DataFrame({"genes": ["b and a"], "kcat": [10], "stoicho": ["1 + 3"]})
    proteins = pd.DataFrame({"gene": ["a", "b"], "mass_da": [10e3, 50e3]})
    model = cd.convert(toy, kcats=table, proteins=proteins)
    assert model.metabolites.E_a_b.weight == pytest.approx(80)
