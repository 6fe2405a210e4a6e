import cobra
import pytest

import cobra_defba as cd
from cobra_defba.acceleration import routes


@pytest.fixture
def working_set(monkeypatch):
    """Use a working set on short windows of small models too."""
    monkeypatch.setattr(routes, "PRICE_FROM", 20)


@pytest.fixture(scope="session")
def textbook():
    return cobra.io.load_model("textbook")


@pytest.fixture(scope="session")
def _slow_enzymes(textbook):
    return cd.convert(textbook, medium={"glc__D_e": 10, "succ_e": 0}, uptake_limits=False)


@pytest.fixture
def overflowing(_slow_enzymes):
    """A cell that only its enzymes limit. It spills acids, eats them, and starves from 3 h."""
    with _slow_enzymes as model:
        yield model


@pytest.fixture
def ecoli():
    return cd.load_example("ecoli_core")
