"""The Boolean rule of a switch: its parts, and its spelling as text."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

from .. import _checks
from ..errors import InputError

COMPARISONS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}
KEYWORDS = ("and", "or", "not", "true", "false")
_DEEPEST = 50
_SYMBOL = re.compile(r"([<>]=?|[=!]=|\*|(?<!\S)(?:not|and|or)(?=\()|(?<=\))(?:and|or)\b)")


@dataclass(frozen=True)
class Threshold:
    """A comparison of the sum of some ``subjects`` with a level, or with that times the biomass.

    ``kind`` is "amount", "flux" or "biomass", and the last has no subjects.
    """

    kind: str
    subjects: tuple[str, ...]
    comparison: str
    level: float
    per_biomass: bool = False

    def holds_at(self, value: float) -> bool:
        """Return whether it holds for this sum, which is per biomass if the level is."""
        return bool(COMPARISONS[self.comparison](value, self.level))


@dataclass(frozen=True)
class Gate:
    """An "and", an "or" or a "not". With no parts, the first is true and the second false."""

    word: str
    parts: tuple[Rule, ...] = ()


# Text is the id of another switch.
Rule: TypeAlias = Threshold | Gate | str
TRUE, FALSE = Gate("and"), Gate("or")
# From a name in a rule to the kind and the ids that it stands for.
LookUp: TypeAlias = Callable[[str], tuple[str, list[str]]]


def leaves(rule: Rule) -> Iterator[Threshold | str]:
    """Yield the thresholds and the switches that a rule depends on."""
    if not isinstance(rule, Gate):
        yield rule
        return
    for part in rule.parts:
        yield from leaves(part)


def as_above(threshold: Threshold) -> Threshold:
    """Return a threshold, or its negation, whichever says "above"."""
    comparison = {"<": ">=", "<=": ">"}.get(threshold.comparison, threshold.comparison)
    return replace(threshold, comparison=comparison, subjects=tuple(sorted(threshold.subjects)))


def with_thresholds(rule: Rule, change: Callable[[Threshold], Rule]) -> Rule:
    """Return a rule with each threshold replaced."""
    if isinstance(rule, Gate):
        return Gate(rule.word, tuple(with_thresholds(part, change) for part in rule.parts))
    return rule if isinstance(rule, str) else change(rule)


def rule_text(rule: Rule, names: Callable[[Threshold], Collection[str]]) -> str:
    """Spell a rule as ``parse_rule`` reads it, with the ``names`` of each threshold's subjects."""
    if isinstance(rule, str):
        return rule
    if isinstance(rule, Threshold):
        level = repr(rule.level).removesuffix(".0") + " * biomass" * rule.per_biomass
        return f"{' + '.join(names(rule)) or 'biomass'} {rule.comparison} {level}"
    texts = []
    for part in rule.parts:
        joins = isinstance(part, Gate) and len(part.parts) > 1
        texts.append(f"({rule_text(part, names)})" if joins else rule_text(part, names))
    if rule.word == "not":
        return f"not {texts[0]}"
    return f" {rule.word} ".join(texts) or str(rule == TRUE).lower()


def parse_rule(text: str, owner: str, switches: Collection[str], look_up: LookUp) -> Rule:
    """Read the rule of the switch ``owner``, which may name the ``switches`` before it."""
    if not isinstance(text, str):
        raise InputError(f"The rule of {owner!r} must be text such as 'glc >= 0.1', not {text!r}.")
    return _Parser(text, owner, switches, look_up).rule()


class _Parser:
    """Recursive descent, in which "not" binds before "and", and that before "or"."""

    def __init__(self, text: str, owner: str, switches: Collection[str], look_up: LookUp) -> None:
        self._text, self._owner, self._switches, self._look_up = text, owner, switches, look_up
        self._tokens = _tokens(text)[::-1]

    def rule(self) -> Rule:
        rule = self._joined("or", 0)
        if self._tokens:
            raise self._error("'and' or 'or'")
        return rule

    def _joined(self, word: str, depth: int) -> Rule:
        parts: list[Rule] = []
        while not parts or self._takes(word):
            parts.append(self._joined("and", depth) if word == "or" else self._single(depth))
        return parts[0] if len(parts) == 1 else Gate(word, tuple(parts))

    def _single(self, depth: int) -> Rule:
        if depth > _DEEPEST:
            raise InputError(f"The rule of {self._owner!r} is nested too deeply. Split it up.")
        if self._takes("not"):
            return Gate("not", (self._single(depth + 1),))
        if self._takes("("):
            rule = self._joined("or", depth + 1)
            if not self._takes(")"):
                raise self._error("')'")
            return rule
        if constant := self._takes("true", "false"):
            return TRUE if constant == "true" else FALSE
        names = [self._name()]
        while self._takes("+"):
            names.append(self._name())
        if comparison := self._takes(*COMPARISONS):
            return self._threshold(names, comparison)
        if len(names) == 1 and names[0] in self._switches:
            return names[0]
        if len(names) > 1 or (self._tokens and self._tokens[-1] not in ("and", "or", ")")):
            raise self._error(f"one of {', '.join(COMPARISONS)}")
        error = _checks.unknown_id(names[0], self._switches, "earlier switch")
        raise type(error)(
            f"In the rule of {self._owner!r}: {error} A species or a reaction needs a level, "
            f"as in '{names[0]} >= 0.1'."
        )

    def _threshold(self, names: list[str], comparison: str) -> Threshold:
        try:
            level = _checks.finite(float(self._tokens[-1]), f"A level of {self._owner!r}")
        except (IndexError, ValueError):
            raise self._error("a finite number") from None
        self._tokens.pop()
        if (per_biomass := bool(self._takes("*"))) and not self._takes("biomass"):
            raise self._error("'biomass'")
        found = [self._look_up(name) for name in names]
        subjects = [subject for _, ids in found for subject in ids]
        if len({kind for kind, _ in found}) > 1 or len(set(subjects)) < len(subjects):
            raise InputError(
                f"The rule of {self._owner!r} adds up {' + '.join(names)}. A sum takes either "
                "species or reactions, each once."
            )
        return Threshold(found[0][0], tuple(subjects), comparison, level, per_biomass)

    def _name(self) -> str:
        if not self._tokens or self._tokens[-1] in (*KEYWORDS, *COMPARISONS, ")", "+", "*"):
            raise self._error("an id")
        return self._tokens.pop()

    def _takes(self, *tokens: str) -> str:
        return self._tokens.pop() if self._tokens and self._tokens[-1] in tokens else ""

    def _error(self, expected: str) -> InputError:
        found = repr(self._tokens[-1]) if self._tokens else "its end"
        return InputError(
            f"The rule of {self._owner!r}, {self._text[:200]!r}, has {found} in place of "
            f"{expected}. Write it like 'glc >= 0.1 and not (o2 < 1 or other_switch)'."
        )


def _tokens(text: str) -> list[str]:
    """Split a rule. An id keeps the brackets that it opens itself, as in "glc(e)"."""
    tokens = []
    for word in _SYMBOL.sub(r" \1 ", text).split():
        closed = re.fullmatch(r"(\(*)(.*?)(\)*)", word)
        assert closed is not None
        opening, name, closing = closed.groups()
        while opening and name.count(")") > name.count("("):
            opening, name = opening[1:], f"({name}"
        while closing and name.count("(") > name.count(")"):
            name, closing = f"{name})", closing[1:]
        tokens += [*opening, *[name] * bool(name), *closing]
    return tokens
