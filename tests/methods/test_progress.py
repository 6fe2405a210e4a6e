"""Progress shows on a terminal and in a notebook, and nowhere else."""

import io
import sys
import warnings

import pytest
from small_models import midpoint_factor, self_maker

import cobra_defba as cd
from cobra_defba.methods import progress

FACTOR = midpoint_factor(0.5, 0.5)


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown_on_a_terminal(monkeypatch, action):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "200")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    action()
    return terminal.getvalue()


def run(method=cd.sdefba, **options):
    return method(self_maker(), end_time=2, step=0.5, **options)


@pytest.mark.parametrize("method", [cd.defba, cd.sdefba])
def test_a_pipe_stays_quiet(capfd, monkeypatch, solver, method):
    monkeypatch.setenv("FORCE_COLOR", "1")
    run(method, solver=solver)
    assert capfd.readouterr() == ("", "")


def test_a_terminal_shows_a_bar_that_fills(monkeypatch):
    shown = shown_on_a_terminal(monkeypatch, lambda: run(events=cd.Feed("N", rate=1, start=0.7)))
    assert "sdeFBA" in shown and "100%" in shown
    assert shown_on_a_terminal(monkeypatch, lambda: run(progress=False)) == ""


def test_defba_shows_its_round_objective_and_gap(monkeypatch):
    shown = shown_on_a_terminal(monkeypatch, lambda: run(cd.defba))
    objective = sum(0.25 * (FACTOR**k + FACTOR ** (k + 1)) for k in range(4))
    assert f"round 1, objective {objective:.6g}, gap 0" in shown


@pytest.mark.parametrize("method", [cd.defba, cd.sdefba])
def test_a_slow_run_tells_of_quick_once(monkeypatch, recwarn, method):
    warnings.simplefilter("always")
    run(method)
    monkeypatch.setattr(progress, "_SLOW", -1)
    run(method, quick=True)
    assert not recwarn.list
    run(method)
    assert ["quick=True" in str(each.message) for each in recwarn] == [True]


def test_only_the_outermost_bar_shows(monkeypatch):
    def nested():
        with progress.progress_bar("screen", 1):
            run()

    shown = shown_on_a_terminal(monkeypatch, nested)
    assert "screen" in shown and "sdeFBA" not in shown


@pytest.mark.slow
def test_a_notebook_shows_a_line_and_clears_it():
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    code = (
        "import cobra_defba as cd\n"
        "cd.methods.progress._NOTEBOOK_SECONDS_BETWEEN_UPDATES = -1\n"
        "run = cd.sdefba(cd.load_example('enzymatic_growth'), end_time=0.2)"
    )
    texts = []

    class Client(nbclient.NotebookClient):
        def process_message(self, message, *arguments):
            if "display_data" in message["msg_type"] or message["msg_type"] == "stream":
                texts.append(message["content"]["data"]["text/plain"])
            return super().process_message(message, *arguments)

    Client(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])).execute()
    assert texts == ["sdeFBA: running", "sdeFBA: 1 of 2", "sdeFBA: 2 of 2", ""]
