"""The events and rules of a RAM file, as switches.

A pair of events gives a parameter one value while a trigger holds, and another while it does not.
Assignment rules make further parameters of those, and the flux bounds in the end.
"""

from __future__ import annotations

import math
import operator as op
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from xml.etree.ElementTree import Element

import cobra

from ... import _checks
from ...errors import InputError
from ...model.rules import FALSE, TRUE, Gate, Rule, Threshold, as_above, leaves
from ...model.switches import Switch, SwitchedBound, add_switch
from .document import number_in
from .safe_xml import local_name
from .source import Source, by_sid
from .vocabulary import parse_number

_COMPARISONS = {"geq": ">=", "gt": ">", "leq": "<=", "lt": "<"}
_CONSTANTS = {"true": 1.0, "false": 0.0, "infinity": math.inf, "notanumber": math.nan}
# Formulas are worked out for every way in which their conditions can fall.
_MOST_CONDITIONS = 14


def _times(left: float, right: float) -> float:
    """Multiply as RAM does: NaN is no bound, and a switch that is off closes that too."""
    return 0.0 if 0 in (left, right) else left * right


def _piecewise(*terms: float) -> float:
    """Return the first value whose condition, which comes after it, holds or is left out."""
    return next(value for value, holds in zip(terms[::2], (*terms[1::2], 1), strict=False) if holds)


_FOLDED: dict[str, Callable[[float, float], float]] = {
    "times": _times, "plus": op.add, "xor": lambda a, b: bool(a) != bool(b),
}  # fmt: skip
_BINARY: dict[str, Callable[[float, float], float]] = {
    "minus": op.sub, "divide": op.truediv, "eq": op.eq, "neq": op.ne, "geq": op.ge, "gt": op.gt,
    "leq": op.le, "lt": op.lt,
}  # fmt: skip


@dataclass(frozen=True)
class _Value:
    """A value that is ``on`` while a rule holds, and else ``off``."""

    rule: Rule
    on: float
    off: float


def read_regulation(
    source: Source,
    model: cobra.Model,
    species: Mapping[str, cobra.Metabolite],
    reactions: Mapping[str, cobra.Reaction],
) -> None:
    """Give the model the switches that the file's events and rules amount to."""
    try:
        for switch in _Reader(source, species, reactions).switches():
            add_switch(model, switch)
    except (InputError, RecursionError) as error:
        cause = error if isinstance(error, InputError) else "They are nested too deeply."
        parts = ", ".join(f"{kind} ({len(items)})" for kind, items in source.regulation.items())
        raise InputError(
            f"The model's {parts} cannot be read as switches. {cause} To run it without "
            "regulation, pass ignore_regulation=True (--ignore-regulation on the command line)."
        ) from None


class _Reader:
    def __init__(
        self,
        source: Source,
        species: Mapping[str, cobra.Metabolite],
        reactions: Mapping[str, cobra.Reaction],
    ) -> None:
        self._source, self._species, self._reactions = source, species, reactions
        self._formulas: dict[str, Element] = {}
        self._events: dict[str, list[tuple[str, Element, Element]]] = {}
        self._values: dict[str, _Value | None] = {}
        self._rules: dict[str, Rule] = {}
        parts = source.regulation
        if "qual transitions" in parts:
            raise InputError("A qual transition has a memory. Write it as an assignment rule.")
        for item in parts.get("rules", ()):
            self._note_rule(item)
        for position, item in enumerate(parts.get("events", ()), start=1):
            self._note_event(item, f"event {item.get('id', position)!r}")
        levels = {_attribute(item, "id") for item in parts.get("qual species", ())}
        for sid in sorted({*self._formulas, *self._events} - {*source.parameters, *levels}):
            raise InputError(f"A rule or an event sets {sid!r}, which is no parameter.")

    def switches(self) -> list[Switch]:
        self._check_constants()
        for sid in (*self._events, *self._formulas):
            self._parameter(sid)
        # A level may have been taken from a switch, by an initial assignment.
        self._check_constants()
        ranges: dict[tuple[str, str, bool], list[float]] = {}
        for sid, item in by_sid(self._source.model.getListOfReactions()).items():
            fbc = item.getPlugin("fbc")
            ends = (fbc.getLowerFluxBound(), fbc.getUpperFluxBound()) if fbc else ()
            for end, name in enumerate(ends):
                if name not in self._source.ruled:
                    continue
                if sid not in self._reactions:
                    raise InputError(f"{name!r} bounds {sid!r}, which is first-order degradation.")
                value = self._parameter(name)
                for on, bound in ((True, value.on), (False, value.off)):
                    key = (str(value.rule), self._reactions[sid].id, on)
                    pair = ranges.setdefault(key, [-math.inf, math.inf])
                    pair[end] = pair[end] if math.isnan(bound) else bound
        bounds: dict[str, list[SwitchedBound]] = {}
        for (switch, id, on), pair in ranges.items():
            if pair != [-math.inf, math.inf]:
                checked = _checks.interval(pair, f"The range that {switch!r} sets on {id!r}")
                bounds.setdefault(switch, []).append(SwitchedBound((id,), on, checked))
        return [Switch(id, rule, tuple(bounds.get(id, ()))) for id, rule in self._rules.items()]

    def _check_constants(self) -> None:
        for sid in sorted(self._source.used_as_constants & self._source.ruled):
            raise InputError(f"A rule or an event sets {sid!r}, and only flux bounds may change.")

    def _note_rule(self, item: Element) -> None:
        sid, tag = _attribute(item, "variable"), local_name(item.tag)
        if tag != "assignmentRule":
            which = f"the {tag} {sid!r}" if sid else f"an {tag}"
            raise InputError(f"Only assignment rules are read, not {which}.")
        if sid in self._formulas:
            raise InputError(f"Two rules set {sid!r}.")
        self._formulas[sid] = _formula(item, f"the rule for {sid!r}")

    def _note_event(self, item: Element, owner: str) -> None:
        known = ("trigger", "listOfEventAssignments", "notes", "annotation")
        for tag in (tag for child in item if (tag := local_name(child.tag)) not in known):
            raise InputError(f"The {owner} has a {tag}, and a switch acts at once.")
        triggers = item.findall("{*}trigger")
        if len(triggers) != 1:
            raise InputError(f"The {owner} must have one trigger.")
        for assignment in item.iterfind("{*}listOfEventAssignments/*"):
            if local_name(assignment.tag) in ("notes", "annotation"):
                continue
            if (sid := _attribute(assignment, "variable")) in self._formulas:
                raise InputError(f"Both a rule and the {owner} set {sid!r}.")
            parts = _formula(triggers[0], f"the {owner}"), _formula(assignment, f"the {owner}")
            self._events.setdefault(sid, []).append((f"the {owner}", *parts))

    def _parameter(self, sid: str) -> _Value:
        """Return the value of what a rule or events set. Its rule is the id of a switch."""
        if sid not in self._values:
            self._values[sid] = None
            owner = f"the rule for {sid!r}"
            value = self._of_events(sid) if sid in self._events else None
            if not isinstance(found := value or self._value(self._formulas[sid], owner), _Value):
                raise InputError(f"The rule for {sid!r} follows no switch. Write its value.")
            if not isinstance(found.rule, str) or sid in self._events or _is_negation(found):
                self._rules[sid] = _truth(found) if _is_negation(found) else found.rule
                found = _Value(sid, 1.0, 0.0) if _is_negation(found) else replace(found, rule=sid)
            self._values[sid] = found
        if (known := self._values[sid]) is None:
            raise InputError(f"{sid!r} depends on itself, and a switch has no memory.")
        return known

    def _of_events(self, sid: str) -> _Value:
        triggers: dict[float, list[Rule]] = {}
        for owner, trigger, assigned in self._events[sid]:
            if isinstance(value := self._value(assigned, owner), _Value):
                raise InputError(f"In {owner}, the value for {sid!r} is not a constant.")
            triggers.setdefault(_one_nan(value), []).append(_truth(self._value(trigger, owner)))
        values = _by_size(triggers)
        rules = [_joined("or", triggers[value]) for value in values]
        if len(rules) != 2 or not _are_opposites(rules[0], rules[1], f"the triggers for {sid!r}"):
            raise InputError(
                f"The events that set {sid!r} must give it one value while a trigger holds, and "
                "another while it does not, as with x > 0 and x <= 0. A switch has no memory, and "
                "so no latch and no hysteresis."
            )
        return _Value(rules[1], values[1], values[0])

    def _value(self, node: Element, owner: str) -> _Value | float:
        tag, parts = local_name(node.tag), list(node)
        if tag in _CONSTANTS:
            return _CONSTANTS[tag]
        if tag == "cn" and (text := number_in(node)):
            return parse_number(text, f"A number in {owner}")
        if tag == "ci":
            return self._named((node.text or "").strip(), owner)
        shape = "".join(f"{local_name(part.tag)}{len(part)}" for part in parts)
        if tag == "piecewise" and re.fullmatch("(piece2)+(otherwise1)?", shape):
            values = [self._value(term, owner) for part in parts for term in part]
            return _combined(_piecewise, values, owner)
        if tag == "apply" and len(parts) > 1:
            node, tag = parts[0], local_name(parts[0].tag)
            if (value := self._applied(tag, parts[1:], owner)) is not None:
                return value
        text = (node.text or "").strip()
        name = {"csymbol": f"the symbol {text!r}", "ci": f"the function {text!r}"}
        raise InputError(f"In {owner}, {name.get(tag, f'this use of <{tag}>')} cannot be read.")

    def _named(self, sid: str, owner: str) -> _Value | float:
        if sid in self._source.ruled:
            return self._parameter(sid)
        if sid in self._species or sid in self._reactions:
            raise InputError(
                f"In {owner}, {sid!r} must be compared with a level by one >=, >, <= or <, "
                "alone or in a plain sum."
            )
        value = self._source.value(sid or "_", f"A value in {owner}")
        if math.isnan(value) and sid in self._source.parameters and not self._source.has_value(sid):
            raise InputError(f"In {owner}, the parameter {sid!r} has no value.")
        return value

    def _applied(self, tag: str, arguments: list[Element], owner: str) -> _Value | float | None:
        if tag in _COMPARISONS and len(arguments) == 2:
            for flipped, (left, right) in enumerate((arguments, arguments[::-1])):
                if sids := self._summed(left):
                    sign = _COMPARISONS[tag]
                    sign = sign.translate(str.maketrans("<>", "><")) if flipped else sign
                    return _Value(self._threshold(sids, sign, right, owner), 1.0, 0.0)
        if tag not in (*_BINARY, *_FOLDED, "and", "or", "not"):
            return None
        values = [self._value(argument, owner) for argument in arguments]
        if tag in ("and", "or") or (tag == "not" and len(values) == 1):
            return _Value(Gate(tag, tuple(map(_truth, values))), 1.0, 0.0)
        if tag in _FOLDED:
            return reduce(lambda a, b: _combined(_FOLDED[tag], (a, b), owner), values)
        if tag == "minus" and len(values) == 1:
            values.insert(0, 0.0)
        return (
            _combined(_BINARY[tag], values, owner) if tag in _BINARY and len(values) == 2 else None
        )

    def _summed(self, node: Element) -> list[str]:
        """Return the species or reactions that a formula adds up, if it does no more."""
        is_sum = local_name(node.tag) == "apply" and node.find("{*}plus") is not None
        terms = list(node)[1:] if is_sum else [node]
        sids = [(term.text or "").strip() * (local_name(term.tag) == "ci") for term in terms]
        alike = any(set(sids) <= table.keys() for table in (self._species, self._reactions))
        return sids if alike and len(set(sids)) == len(sids) else []

    def _threshold(self, sids: list[str], sign: str, level: Element, owner: str) -> Threshold:
        if isinstance(value := self._value(level, owner), _Value):
            raise InputError(f"In {owner}, the level for {sids[0]!r} is not a constant.")
        value = _checks.finite(value, f"The level in {owner}")
        if sids[0] not in self._species:
            return Threshold("flux", tuple(self._reactions[sid].id for sid in sids), sign, value)
        sizes = {self._litres(sid) for sid in sids}
        if len(sizes) > 1:
            raise InputError(f"In {owner}, concentrations in different volumes are added up.")
        ids = tuple(self._species[sid].id for sid in sids)
        return Threshold("amount", ids, sign, value * sizes.pop())

    def _litres(self, sid: str) -> float:
        """Return what turns a species in a formula, which may be a concentration, to an amount."""
        item = self._source.model.getSpecies(sid)
        if item.getHasOnlySubstanceUnits():
            return 1.0
        if (size := self._source.size_of(item.getCompartment())) is None:
            raise InputError(
                f"A trigger senses the concentration of {sid!r}, but its compartment has no "
                "size. Give the size, or set hasOnlySubstanceUnits."
            )
        return size


def _combined(
    operation: Callable[..., float], values: Sequence[_Value | float], owner: str
) -> _Value | float:
    """Apply an operation to values, as long as the result takes two values at most."""
    rules = list(dict.fromkeys(value.rule for value in values if isinstance(value, _Value)))
    results = {}
    for case in _cases(rules, owner):
        given = [(v.off, v.on)[case[v.rule]] if isinstance(v, _Value) else v for v in values]
        try:
            results[tuple(case.values())] = _one_nan(float(operation(*given)))
        except ZeroDivisionError:
            raise InputError(f"There is a division by zero in {owner}.") from None
        except StopIteration:
            raise InputError(f"In {owner}, a <piecewise> needs an <otherwise>.") from None
    if len(rules) < 2:
        return _Value(rules[0], results[True,], results[False,]) if rules else results[()]
    off, *others = _by_size(set(results.values()))
    if len(others) > 1:
        raise InputError(f"In {owner}, several switches give more than two values.")

    def literals(case: tuple[bool, ...], negated: bool = False) -> tuple[Rule, ...]:
        pairs = zip(rules, case, strict=True)
        return tuple(rule if holds != negated else Gate("not", (rule,)) for rule, holds in pairs)

    ons = [case for case, result in results.items() if result in others]
    if len(offs := [case for case in results if case not in ons]) == 1:
        return _Value(Gate("or", literals(offs[0], negated=True)), others[0], off)
    return _Value(_joined("or", [Gate("and", literals(c)) for c in ons]), (*others, off)[0], off)


def _cases(rules: Sequence[Rule], owner: str) -> Iterator[dict[Rule, bool]]:
    if len(rules) > _MOST_CONDITIONS:
        raise InputError(f"There are over {_MOST_CONDITIONS} conditions in {owner}.")
    for way in product((False, True), repeat=len(rules)):
        yield dict(zip(rules, way, strict=True))


def _one_nan(value: float) -> float:
    """Return NaN as always the same object, which sets and dictionaries then find again."""
    return math.nan if math.isnan(value) else value


def _by_size(values: Iterable[float]) -> list[float]:
    return sorted(values, key=lambda value: math.inf if math.isnan(value) else abs(value))


def _truth(value: _Value | float) -> Rule:
    if not isinstance(value, _Value):
        return TRUE if value else FALSE
    if bool(value.on) == bool(value.off):
        return _truth(value.on)
    return value.rule if value.on else Gate("not", (value.rule,))


def _is_negation(value: _Value) -> bool:
    return (value.on, value.off) == (0, 1)


def _joined(word: str, parts: list[Rule]) -> Rule:
    return parts[0] if len(parts) == 1 else Gate(word, tuple(parts))


def _are_opposites(first: Rule, second: Rule, owner: str) -> bool:
    """Return whether just one of two rules holds, unless a subject is exactly at its level.

    At a level of 0 that counts too, since a food that is gone or an idle flux stays there.
    """

    def place(leaf: Threshold | str) -> Rule:
        if isinstance(leaf, str):
            return leaf
        return as_above(leaf if leaf.level == 0 else replace(leaf, comparison=">"))

    def holds(rule: Rule, above: Mapping[Rule, bool]) -> bool:
        if not isinstance(rule, Gate):
            return above[place(rule)] != (isinstance(rule, Threshold) and "<" in rule.comparison)
        parts = [holds(part, above) for part in rule.parts]
        return not parts[0] if rule.word == "not" else (all if rule.word == "and" else any)(parts)

    places = list({place(leaf) for rule in (first, second) for leaf in leaves(rule)})
    return all(holds(first, case) != holds(second, case) for case in _cases(places, owner))


def _attribute(item: Element, name: str) -> str:
    return next((text.strip() for key, text in item.items() if local_name(key) == name), "")


def _formula(item: Element, owner: str) -> Element:
    if len(terms := item.findall("{*}math/*")) != 1:
        raise InputError(f"There must be one formula in {owner}.")
    return terms[0]
