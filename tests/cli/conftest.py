import shlex
from types import SimpleNamespace

import pytest

from cobra_defba.cli import main, run


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)

    def call(line, code=0):
        found = main(shlex.split(line))
        out, err = capsys.readouterr()
        assert found == code, err
        assert "Traceback" not in err
        return SimpleNamespace(out=out, err=err)

    return call


@pytest.fixture
def no_pictures(monkeypatch):
    """Drawing takes longer than these small runs do."""
    monkeypatch.setattr(run, "save_overview", lambda *_, **__: None)
    monkeypatch.setattr(run, "write_report", lambda *_, **__: None)
