"""The switches of a model as arrays: rows that each hold while a Boolean literal is true.

The variables are the thresholds and then the gates, each of which is an "and". Literal 2j says
that variable j is true, and 2j + 1 that it is false. The *side* of a threshold is 1 above its
level, 0 under it, and ``OPEN`` while that is not decided.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.rules import Rule, Threshold, as_above, leaves
from ..model.switches import Switch, SwitchedBound
from .program import Floats, Ints, Mask

OPEN = 0.5
# An LP has no strict inequality, so a subject must clear such a level by this share of it.
MARGIN = 1e-6
# This share keeps rounding from putting it on the wrong side of any other level.
_HAIR = 1e-10


@dataclass(frozen=True)
class Setting:
    """The sides of the thresholds.

    The thresholds that are ``held`` must be on their side; the others are just taken to be.
    """

    sides: tuple[float, ...]
    held: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Regulation:
    """``on_fluxes @ net fluxes + on_point @ x >= least``, for each row ``when`` its literal holds.

    The first rows are those of the thresholds, in the order of their literals.

    Attributes
    ----------
    names, literals
        The id and the literal of each switch.
    gates : tuple
        The literals that each gate joins. The first joins none, and so is true.
    strict : ndarray of bool
        The thresholds whose level itself counts as under.
    owner : ndarray
        The switch that each row belongs to.
    setting : Setting, optional
        What is known of the thresholds, if anything is.
    """

    names: tuple[str, ...]
    literals: Ints
    gates: tuple[tuple[int, ...], ...]
    strict: Mask
    on_fluxes: sparse.csr_array
    on_point: sparse.csr_array
    least: Floats
    when: Ints
    owner: Ints
    setting: Setting | None = None

    @property
    def sides(self) -> Floats:
        """The side of each threshold in the setting."""
        known = self.setting
        return np.full(len(self.strict), OPEN) if known is None else np.array(known.sides)

    @cached_property
    def is_threshold(self) -> Mask:
        """The rows that keep a subject on one side of its level."""
        return np.arange(len(self.least)) < 2 * len(self.strict)

    @cached_property
    def senses_flux(self) -> Mask:
        """The thresholds on fluxes."""
        return np.diff(self.on_fluxes.indptr)[self.exact_rows] > 0

    @cached_property
    def exact_rows(self) -> Ints:
        """The row of each threshold that its level itself meets."""
        return 2 * np.arange(len(self.strict)) + self.strict

    @cached_property
    def demands(self) -> Mask:
        """The rows that force a flux."""
        return ~self.is_threshold & ((self.least > 0) | (self._on_biomass < 0))

    @cached_property
    def closures(self) -> tuple[Ints, Ints, Ints]:
        """The rows that close a direction of a reaction, with that direction and reaction."""
        rows = np.flatnonzero(~self.is_threshold & (self.least == 0) & (self._on_biomass == 0))
        entries = self.on_fluxes.indptr[rows]
        return rows, (self.on_fluxes.data[entries] > 0).astype(int), self.on_fluxes.indices[entries]

    def truth(self, sides: Floats) -> Floats:
        """Return 1, 0 or ``OPEN`` for each literal, from sides on the last axis."""
        count = len(self.strict)
        truth = np.empty((*sides.shape[:-1], 2 * (count + len(self.gates))))
        truth[..., 0 : 2 * count : 2], truth[..., 1 : 2 * count : 2] = sides, 1 - sides
        for index, gate in enumerate(self.gates, count):
            truth[..., 2 * index] = truth[..., list(gate)].min(axis=-1, initial=1.0)
            truth[..., 2 * index + 1] = 1 - truth[..., 2 * index]
        return truth

    def sensed(self, point: Floats, fluxes: Floats | None = None) -> Floats:
        """Return the sides at a point. Without net fluxes, thresholds on those stay open."""
        rows = self.exact_rows
        values = self.on_point @ point + (0.0 if fluxes is None else self.on_fluxes @ fluxes)
        sides = ((values[rows] >= self.least[rows]) != self.strict).astype(float)
        return np.where(self.senses_flux & (fluxes is None), OPEN, sides)

    def owed(self, bounds: Floats) -> Mask:
        """Return the rows that can hold under some flux bounds. A knock-out lifts a demand."""
        runs = abs(self.on_fluxes) @ bounds.any(axis=0) > 0
        return ~self.demands | runs

    def in_force(self, bounds: Floats) -> Mask:
        """Return the rows that hold in the setting."""
        held = np.isin(self.when // 2, self.setting.held if self.setting else ())
        true = self.truth(self.sides)[self.when] == 1
        return true & self.owed(bounds) & (held | ~self.is_threshold)

    def with_margins(self, fluxes: Floats, point: Floats) -> Regulation:
        """Add the margins that depend on the expected sizes of the net fluxes and the point."""
        on_states = abs(self.on_point[:, :-1]) @ point[:-1] + abs(self.on_fluxes) @ fluxes
        level = np.abs(self.least) + np.abs(self._on_biomass) * point[-1]
        exact = np.isin(np.arange(len(level)), self.exact_rows)
        margin = np.where(exact, _HAIR * np.minimum(level, on_states), MARGIN * on_states)
        return replace(
            self, least=self.least + margin * (self.is_threshold & (exact | (level == 0)))
        )

    @cached_property
    def _on_biomass(self) -> Floats:
        return self.on_point[:, [-1]].toarray().ravel()


def regulation_of(
    switches: Sequence[Switch], reactions: Sequence[str], states: Mapping[str, int]
) -> Regulation | None:
    """Turn switches into arrays, for these reactions and positions of the states."""
    if not switches:
        return None
    logic = _Logic(switches)
    rows = [
        row._replace(when=2 * index + under, owner=owner)
        for index, (threshold, owner) in enumerate(logic.thresholds.items())
        for under, row in enumerate(_threshold_rows(threshold))
    ]
    for owner, switch in enumerate(switches):
        literal = logic.literals[switch.id]
        parts = [(bound, literal ^ (not bound.on)) for bound in switch.bounds]
        parts += [(bound, logic.always) for bound in _in_either_state(switch)]
        rows += [
            row._replace(when=when, owner=owner)
            for bound, when in parts
            for row in _bound_rows(bound, switch.proportional)
        ]
    position = {name: index for index, name in enumerate(reactions)}
    on_fluxes = sparse.lil_array((len(rows), len(reactions)))
    on_point = sparse.lil_array((len(rows), len(states) + 1))
    for index, row in enumerate(rows):
        matrix, columns = (on_fluxes, position) if row.kind == "flux" else (on_point, states)
        matrix[index, [columns[name] for name in row.subjects]] = row.sign
        on_point[index, -1] = row.sign * ((row.kind == "biomass") - row.level * row.per_biomass)
    return Regulation(
        names=tuple(logic.literals),
        literals=np.array(list(logic.literals.values())),
        gates=tuple(logic.gates),
        strict=np.array([threshold.comparison == ">" for threshold in logic.thresholds], bool),
        on_fluxes=on_fluxes.tocsr(),
        on_point=on_point.tocsr(),
        least=np.array([0.0 if row.per_biomass else row.sign * row.level for row in rows]),
        when=np.array([row.when for row in rows], dtype=int),
        owner=np.array([row.owner for row in rows], dtype=int),
    )


class _Row(NamedTuple):
    """``sign * sum of the subjects >= sign * level``."""

    kind: str
    subjects: tuple[str, ...]
    sign: float
    level: float
    per_biomass: bool
    when: int = 0
    owner: int = 0


class _Logic:
    """The distinct ``thresholds`` with their first switch, the ``gates``, and the ``literals``."""

    def __init__(self, switches: Sequence[Switch]) -> None:
        self.thresholds: dict[Threshold, int] = {}
        for owner, switch in enumerate(switches):
            for leaf in leaves(switch.rule):
                if isinstance(leaf, Threshold):
                    self.thresholds.setdefault(as_above(leaf), owner)
        self._places = {threshold: index for index, threshold in enumerate(self.thresholds)}
        self.always = 2 * len(self.thresholds)
        self.gates: dict[tuple[int, ...], int] = {(): self.always}
        self.literals: dict[str, int] = {}
        for switch in switches:
            self.literals[switch.id] = self._literal(switch.rule)

    def _literal(self, rule: Rule) -> int:
        if isinstance(rule, str):
            return self.literals[rule]
        if isinstance(rule, Threshold):
            return 2 * self._places[as_above(rule)] + ("<" in rule.comparison)
        if rule.word == "not":
            return self._literal(rule.parts[0]) ^ 1
        # By De Morgan's law, an "or" is an "and" with everything negated.
        negated = rule.word == "or"
        parts = tuple(sorted({self._literal(part) ^ negated for part in rule.parts}))
        return self.gates.setdefault(parts, self.always + 2 * len(self.gates)) ^ negated


def _threshold_rows(threshold: Threshold) -> Iterator[_Row]:
    for sign in (1.0, -1.0):
        strict = (threshold.comparison == ">") == (sign > 0)
        level = threshold.level + sign * MARGIN * abs(threshold.level) * strict
        yield _Row(threshold.kind, threshold.subjects, sign, level, threshold.per_biomass)


def _bound_rows(bound: SwitchedBound, proportional: bool) -> Iterator[_Row]:
    """Bound the sum of the reactions, and close each one's direction that the bounds exclude."""
    for sign, level in zip((1.0, -1.0), bound.bounds, strict=True):
        if sign * level >= 0:
            yield from (_Row("flux", (name,), sign, 0.0, False) for name in bound.reactions)
        if level and math.isfinite(level):
            yield _Row("flux", bound.reactions, sign, level, proportional)


def _in_either_state(switch: Switch) -> Iterator[SwitchedBound]:
    """Yield the bounds that hold whether it is on or off, and may be all that limits a flux."""
    while_off = {bound.reactions: bound.bounds for bound in switch.bounds if not bound.on}
    for bound in switch.bounds:
        if bound.on and bound.reactions in while_off:
            lows, highs = zip(bound.bounds, while_off[bound.reactions], strict=True)
            yield replace(bound, bounds=(min(lows), max(highs)))
