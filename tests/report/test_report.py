import base64
import re
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest
from small_models import self_maker

import cobra_defba as cd

MARKUP = "<script>alert(1)</script>"


@pytest.fixture(scope="module")
def carbon():
    return cd.defba(cd.load_example("core_carbon"), step=3)


@pytest.fixture(scope="module")
def page(carbon, tmp_path_factory):
    named = replace(carbon, reactions=carbon.reactions.assign(name=MARKUP), status="aborted")
    path = tmp_path_factory.mktemp("report") / "report.html"
    cd.write_report({"plain": carbon, MARKUP: named}, path)
    return path.read_text(encoding="utf-8")


def rows(page, section):
    body = re.search(rf'id="{section}".*?(<tbody>.*?</tbody>)', page, re.DOTALL)[1]
    return [[cell.text for cell in row] for row in ElementTree.fromstring(body)]


def test_the_page_refers_to_nothing_outside(page):
    targets = re.findall(r'(?:src|href)="(.{0,5})', page)
    assert targets.count("data:") == 8
    assert all(target.startswith(("#", "data:")) for target in targets)


def test_names_and_labels_stay_text(page):
    assert MARKUP not in page
    assert [MARKUP, "v_O2", MARKUP] in [row[:3] for row in rows(page, "reactions")]


def test_the_tables_hold_the_run(page, carbon):
    # The medium starts with 30 mol of Carb2, and all of it is used.
    assert ["plain", "Carb2", "30", "0", "-30"] in [row[:5] for row in rows(page, "yields")]
    assert ["step", "3", "3"] in rows(page, "settings")
    assert ["cobra_defba", cd.__version__, cd.__version__] in rows(page, "versions")
    control = [float(row[3]) for row in rows(page, "limiting-enzymes") if row[0] == "plain"]
    assert sum(control) == pytest.approx(100, abs=0.1)
    assert "Taken up (mol)" in page


def test_only_the_unfinished_run_is_flagged(page):
    assert page.count("did not finish") == 1
    assert "quick run" not in page


def test_a_quick_an_unproven_and_a_short_run_are_told_apart(tmp_path, monkeypatch):
    monkeypatch.setattr("cobra_defba.report.page.figures", lambda *_: [])
    whole = cd.defba(self_maker(), times=[0, 1, 2])
    runs = {
        "hasty": replace(cd.defba(self_maker(), times=[0, 1, 2], quick=True), gap=0.002),
        "late": replace(whole, status="time_limit", gap=0.01),
        "short": replace(whole, status="aborted", settings=whole.settings | {"times": [0, 2, 4]}),
    }
    cd.write_report(runs, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    late, short, hasty = re.findall(r'<p class="(?:warning|notice)">(.*?)</p>', page, re.DOTALL)
    assert hasty.startswith("hasty is a quick run") and "small model" in hasty
    assert late.startswith("late did not finish") and "complete" in late
    assert short.startswith("short did not finish") and "up to time 2." in short
    gaps = ["an estimated loss of 0.20% of the objective", "at most 1.0e-02 of the objective", "0"]
    assert ["gap", *gaps] in rows(page, "summary")


def test_one_step_of_a_cell_with_no_enzyme_and_no_medium(tmp_path):
    model = cd.DefbaModel("bare")
    model.add_external("N", unlimited=True)
    model.add_macromolecule("M", weight=1, kind="storage", initial_amount=1)
    model.add_reaction("make", "N --> M", bounds=(0, 2))
    cd.write_report(cd.defba(model, end_time=1, step=1), tmp_path / "bare.html", title="Bare")
    page = (tmp_path / "bare.html").read_text(encoding="utf-8")
    assert "<h1>Bare</h1>" in page
    assert rows(page, "reactions") == [["make", "2", "2", "2"]]


def legend_colors(page, caption):
    """Read the colour beside each label off a figure; matplotlib repeats text as comments."""
    source = re.search(rf'<figcaption>{caption}.*?base64,(.*?)"', page, re.DOTALL)[1]
    legend = base64.b64decode(source).decode().partition('id="legend_1"')[2]
    pairs = re.findall(r"(?:stroke|fill): (#\w{6}).*?<!-- (.*?) -->", legend, re.DOTALL)
    return {label: color for color, label in pairs}


def test_a_species_has_one_colour_in_all_figures(page):
    medium, exchange = legend_colors(page, "Medium"), legend_colors(page, "Uptake")
    # The two rank the species differently, so colours by position would not agree.
    shared = [key for key in medium if key in exchange]
    assert shared != [key for key in exchange if key in medium]
    assert {"Carb1", "Carb2", "O2_ext"} <= set(shared)
    assert [medium[key] for key in shared] == [exchange[key] for key in shared]
    assert len({exchange[key] for key in ("Carb1", "Carb2", "O2_ext")}) == 3


def test_the_facts_of_a_reactor_and_the_errors_of_its_run(tmp_path, monkeypatch):
    monkeypatch.setattr("cobra_defba.report.figures._svg", lambda *_: "")
    model = self_maker(food=10, kcat=0)
    model.volume, model.units = 2, cd.Units(time="h", amount="mmol", mass="g")
    events = [cd.Feed("N", flow=1, concentration=5), cd.Sample(0.5, time=1)]
    run = cd.defba(model, end_time=2, step=1, events=events)
    settings = run.settings | {"foresight": False}
    run = replace(run, status="feasible", mismatch=2e-4, settings=settings)
    # The feed is as strong as the medium, which so stays at 5 mM.
    table = pd.DataFrame({"time": [0, 2, 3], "N": [4, 6, 9], "notes": MARKUP})
    cd.write_report(run, tmp_path / "fed.html", measurements=cd.read_measurements(table, model))
    page = (tmp_path / "fed.html").read_text(encoding="utf-8")
    facts = dict(rows(page, "summary"))
    assert facts["volume"] == "2 to 3.5 L, after 1 sample"
    assert (facts["fed"], facts["sampled"]) == ("2 L", "0.5 L")
    assert "2.0e-04" in facts["mismatch"] and facts["foresight"].startswith("none")
    assert "local optimum at best" in page and "quick run" not in page
    assert rows(page, "measurements")[0][:7] == ["N", "mM", "2", "1", "1", "2", "50"]
    assert rows(page, "concentrations")[1] == ["N", "mM", "5", "5", "5", "5"]
    assert {"Measured: N", "Volume"} <= set(re.findall("<figcaption>(.*?)<", page))
    assert "Left out: &#39;notes&#39;" in page


def test_a_plain_batch_has_none_of_those(page):
    assert not {"volume", "fed", "sampled", "mismatch"} & {row[0] for row in rows(page, "summary")}
    assert 'id="concentrations"' not in page
