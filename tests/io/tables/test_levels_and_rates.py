import pytest

from cobra_defba.errors import InputError
from cobra_defba.io.tables.levels import read_levels
from cobra_defba.io.tables.rates import read_rates


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "table.txt").write_text(text, encoding="utf-8")
        return tmp_path / "table.txt"

    return write


@pytest.mark.parametrize(
    ("text", "unit", "levels"),
    [
        ("gene,mass_da,level\na,9000,2\nb,1,\n", "g", {"a": 2e-3}),
        ("gene;Abundance (µmol/gDCW)\na;0,5\n", "mol", {"a": 5e-7}),
        (
            "uniprotID_X\tStandard _A\tStandard _B\nP1\t1\t3\nP2\tNaN\t5\nP3\tNaN\tNaN\n",
            "g",
            {"P1": 2e-3, "P2": 5e-3},
        ),
        (
            "#name: a test\n#\n#internal_id\tstring_external_id\tabundance\n7\t4932.YA1\t40\n",
            "share",
            {"YA1": 4e-5},
        ),
    ],
)
def test_layouts_of_levels(file, text, unit, levels):
    table = read_levels(file(text))
    assert table.unit == unit
    assert {row.names[0]: row.level for row in table.rows.itertuples()} == pytest.approx(levels)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gene,glucose,acetate\na,1,2\n", "not clear which column"),
        ("gene,mass_da\na,32000\n", "not clear which column"),
        ("gene,level (copies/cell)\na,1\n", "unit in .* is unknown"),
        ("gene,level (mg/g protein)\na,1\n", "unit in .* is unknown"),
        ("gene,level\na,much\n", "line 2.*not a number"),
        ("gene,level\na,\n", "no usable protein level"),
    ],
)
def test_bad_levels(file, text, message):
    with pytest.raises(InputError, match=message):
        read_levels(file(text))


def test_rates(file):
    text = (
        "condition,Growth rate (1/h),glc[e] (mmol/(g h)),ac_e,chemostat,notes\n"
        "batch,0.65,-9.7,6.8,,fast\n,0.2,-2.5,,yes,\nTotal,0.85,-12.2,6.8,,\nno data,,,,,\n"
    )
    assert [(r.name, *r[2:]) for r in read_rates(file(text))] == [
        ("batch", 0.65, False, {"glc[e]": -9.7, "ac_e": 6.8}),
        ("condition 2", 0.2, True, {"glc[e]": -2.5}),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("glc,ac\n-1,1\n", "needs a column 'growth_rate'"),
        ("growth_rate (1/min),glc\n1,-1\n", "not in 1/h"),
        ("growth_rate,glc (g/(g h))\n1,-1\n", "not in mmol"),
        ("growth_rate,glc\n0,-1\n", "line 2: the growth rate"),
        ("growth_rate,glc,glc\n1,-1,-2\n", "several columns"),
        ("growth_rate,glc,chemostat\n1,-1,0.3\n", "yes or no"),
    ],
)
def test_bad_rates(file, text, message):
    with pytest.raises(InputError, match=message):
        read_rates(file(text))
