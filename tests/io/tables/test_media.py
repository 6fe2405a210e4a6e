import math

import pytest

from cobra_defba.errors import InputError
from cobra_defba.io.tables.media import read_medium


@pytest.mark.parametrize(
    "text",
    [
        "compounds,name,maxFlux\ncpd00027,D-Glucose,2.5\ncpd00001,H2O,inf\n",
        "My medium\n\nMax flux (mmol/gDW/h);Compound\n2,5;cpd00027\nInf;cpd00001\n2,5;cpd00027",
    ],
)
def test_rates_by_compound(tmp_path, text):
    (tmp_path / "m.csv").write_text(text)
    assert read_medium(tmp_path / "m.csv")[1] == {"cpd00027": 2.5, "cpd00001": math.inf}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("compounds,maxFlux\na,-1", "line 2.*negative"),
        ("compounds,maxFlux\na,NaN", "line 2.*NaN"),
        ("compounds,maxFlux\na,", "line 2.*missing"),
        ("compounds,maxFlux\n,1", "line 2.*no compound"),
        ("compounds,maxFlux\na,1\na,2", "line 3.*different rate"),
        ("compounds,maxFlux (mM)\na,1", "no rate in mmol"),
        ("compounds,maxFlux", "no rows"),
        ("compounds,amount\na,1", "needs the columns"),
    ],
)
def test_each_fault_has_its_message(tmp_path, text, message):
    (tmp_path / "m.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_medium(tmp_path / "m.csv")
