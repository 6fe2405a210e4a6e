"""The events and rules of other tools' files."""

import math

import libsbml
import pytest
from switched_models import two_sugars

import cobra_defba as cd

PAIR = [("M_A >= level", "s", "1"), ("M_A < level", "s", "0")]
CLOSED, FREE = (-math.inf, 0), {}
FROM_S = (
    '<listOfInitialAssignments><initialAssignment symbol="kcat"><math><ci>s</ci></math>'
    "</initialAssignment></listOfInitialAssignments>"
)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    cd.write_sbml_model(two_sugars(), path := tmp_path_factory.mktemp("ram") / "plain.xml")
    return path.read_text()


@pytest.fixture
def read(plain, tmp_path):
    """Read the two-sugar model, in which the parameter "cap" is the upper bound of eat_B."""

    def read(events=PAIR, edits=(), **rules):
        document = libsbml.readSBMLFromString(plain)
        model, rules = document.getModel(), {"cap": "NaN * s"} | rules
        for name in ("level", "cap", "s", "t", "kcat"):
            parameter = model.createParameter()
            parameter.setId(name), parameter.setConstant(name == "level")
        model.getParameter("level").setValue(2)
        model.getParameter("s").setValue(1)
        model.getReaction("R_eat_B").getPlugin("fbc").setUpperFluxBound("cap")
        for name, formula in (pair for pair in rules.items() if pair[1]):
            rule = model.createAssignmentRule()
            rule.setVariable(name), rule.setMath(libsbml.parseL3Formula(formula))
        for trigger, name, value in events:
            event = model.createEvent()
            event.createTrigger().setMath(libsbml.parseL3Formula(trigger))
            assignment = event.createEventAssignment()
            assignment.setVariable(name), assignment.setMath(libsbml.parseL3Formula(value))
        text = libsbml.writeSBMLToString(document)
        for old, new in edits:
            assert old in text
            text = text.replace(old, new)
        (path := tmp_path / "model.xml").write_text(text)
        return cd.read_sbml_model(path)

    return read


@pytest.mark.parametrize(
    ("events", "rules", "expected"),
    [
        (PAIR, {}, ["A >= 2", FREE, CLOSED]),
        (PAIR, {"cap": "s * 3 * level"}, ["A >= 2", (-math.inf, 6), CLOSED]),
        (PAIR, {"cap": "INF * (1 - s)"}, ["A >= 2", CLOSED, FREE]),
        (PAIR, {"t": "1 - s", "cap": "NaN * t"}, ["not s", FREE, CLOSED]),
        (PAIR, {"t": "R_eat_A > 1", "cap": "NaN * s * t"}, ["s and t", FREE, CLOSED]),
        (PAIR, {"cap": "piecewise(0, s == 1 || M_R > 1, INF)"}, ["s or R > 1", CLOSED, FREE]),
        (PAIR, {"t": "M_B > 1", "cap": "NaN * s * (1 - t)"}, ["s and not t", FREE, CLOSED]),
        (PAIR, {"t": "M_B > 1", "cap": "NaN * piecewise(1, s == 1, t)"}, ["s or t", FREE, CLOSED]),
        (PAIR, {"t": "M_B > 1", "cap": "piecewise(NaN * t, s == 0, 0)"},
         ["t and not s", FREE, CLOSED]),
        (PAIR, {"t": "M_B > 1", "cap": "NaN * xor(s, t)"},
         ["(not s and t) or (s and not t)", FREE, CLOSED]),
        (PAIR, {"cap": "5 * s + 2 * (1 - s)"}, ["A >= 2", (-math.inf, 5), (-math.inf, 2)]),
        (PAIR, {"cap": "piecewise(5, s == 1, 0, s == 0)"}, ["A >= 2", (-math.inf, 5), CLOSED]),
        ([("1 < M_A + M_B", "cap", "0"), ("1 > M_A + M_B", "cap", "NaN")], {"cap": ""},
         ["A + B < 1", FREE, CLOSED]),
        ([("M_A > 1 && M_B > 1", "s", "1"), ("M_A <= 1", "s", "0"), ("M_B <= 1", "s", "0")], {},
         ["A > 1 and B > 1", FREE, CLOSED]),
    ],
)  # fmt: skip
def test_what_is_read(read, events, rules, expected):
    rule, on, off, _ = read(events, **rules).switches.iloc[-1]
    assert [rule, on.get("eat_B", FREE), off.get("eat_B", FREE)] == expected


def test_a_concentration_is_turned_into_an_amount(read):
    per_litre = ('hasOnlySubstanceUnits="true"', 'hasOnlySubstanceUnits="false"')
    sized = ('<compartment id="e"', '<compartment size="3" id="e"')
    assert read(edits=[per_litre, sized]).switches.loc["s", "rule"] == "A >= 6"
    with pytest.raises(cd.FileFormatError, match="compartment has no size"):
        read(edits=[per_litre])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"events": PAIR[:1]}, "no memory"),
        ({"events": [PAIR[0], ("M_A < 1", "s", "0")]}, "no hysteresis"),
        ({"events": [("M_A > 0", "s", "1"), ("M_A < 0", "s", "0")]}, "no latch"),
        ({"events": [("M_A >= 0", "s", "1"), ("M_A <= 0", "s", "0")]}, "x > 0 and x <= 0"),
        ({"events": [("delay(M_A, 1) > 1", "s", "1")]}, "the symbol 'delay'"),
        ({"edits": [("<listOfRules>", FROM_S + "<listOfRules>")], "t": "M_B > kcat"}, "sets 's',"),
        ({"cap": "piecewise(1, s == 1)"}, "needs an <otherwise>"),
        ({"events": [("time > 1", "s", "1"), ("time <= 1", "s", "0")]}, "the symbol 'time'"),
        ({"events": [("M_A > M_B", "s", "1")]}, "'M_B' must be compared with a level"),
        ({"events": [("M_A == 1", "s", "1")]}, "'M_A' must be compared with a level"),
        ({"events": [("M_M > 1", "s", "1"), ("M_M <= 1", "s", "0")]}, "steady state"),
        ({"events": [*PAIR, ("M_A < 1", "M_A", "5")]}, "'M_A', which is no parameter"),
        ({"edits": [("<trigger", "<delay/><trigger")]}, "has a delay"),
        ({"edits": [("assignmentRule", "rateRule")]}, "not the rateRule 'cap'"),
        ({"edits": [('kcatForward="3"', 'kcatForward="level"')], "level": "s"}, "only flux bounds"),
        ({"cap": "exp(s)"}, "<exp>"),
        ({"cap": "f(s)"}, "the function 'f'"),
        ({"cap": "s / 0"}, "division by zero"),
        ({"cap": "kcat * s"}, "'kcat' has no value"),
        ({"cap": "s + t", "t": "M_B > 1"}, "several switches"),
        ({"cap": "t", "t": "cap"}, "depends on itself"),
        ({"s": "M_B > 1"}, "Both a rule and"),
    ],
)
def test_the_rest_is_refused_by_name(read, changes, message):
    with pytest.raises(cd.FileFormatError, match=message):
        read(**changes)


def test_the_toy_model(shared_data):
    switches = cd.read_sbml_model(shared_data / "ram" / "toy_model.xml").switches
    assert switches.loc["qual_con_RP1bar"].tolist() == [
        "vC1 >= 0.1", {"vRP1": (0.01, math.inf)}, {"vRP1": (0, 0)}, False,
    ]  # fmt: skip
    assert switches.loc["qual_con_T2bar", "rule"] == "RP1 < 0.001"
    assert len(switches) == 4
