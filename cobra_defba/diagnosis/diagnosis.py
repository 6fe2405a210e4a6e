"""Why a model is infeasible or does not grow: runs the checks, on a model or a failed solve."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np
from optlang import interface as status

from .. import _checks
from ..errors import DefbaWarning, InfeasibleError, SolveError, TimeLimitError, UnboundedError
from ..formulation.columns import columns_of
from ..formulation.environment import Environment
from ..formulation.events import Event
from ..formulation.grid import TIME_TOLERANCE
from ..formulation.network import Network, freeze
from ..formulation.program import Floats, Ints, Mask
from ..formulation.schemes import Scheme, scheme_named
from ..formulation.slice import Slice, build_slice
from ..formulation.window import Jump, Node
from ..methods.planning.failure import Failure
from ..methods.planning.growth import Growth, default_biomass, fastest_growth, typical_rate
from ..methods.planning.lockout import lack_of
from ..methods.planning.start import starting_amounts
from ..model import DefbaModel
from ..solvers.base import Deadline
from . import growth_checks, switch_checks, value_checks
from .conflicts import explain
from .elastic import Conflict, balanced_conflict, window_conflict
from .findings import Diagnosis, Finding
from .pathways import Pathways

# An error's message waits for the findings, so they must not take long.
_SECONDS_FOR_A_FAILURE = 30.0
# Up to this many flux variables, a window is checked on its own grid at once.
_SMALL_WINDOW = 1500
_LARGEST_WINDOW = 300_000
# One long step of this scheme keeps amounts positive, and errs on the side of feasible.
_BACKWARD_EULER = Scheme("backward_euler", np.array([[1.0]]), np.array([1.0]))


def diagnose(
    model: DefbaModel,
    *,
    step: float | None = None,
    end_time: float | None = None,
    scheme: str = "midpoint",
    events: Iterable[Event] = (),
    time_limit: float | None = 120.0,
) -> Diagnosis:
    """Find out why a model is infeasible, does not grow, or grows without limit.

    Parameters
    ----------
    model : DefbaModel
        The model. It is not changed.
    step, end_time : float, optional
        Those of the run that you have in mind; by default ``model.defaults``. Without a step
        its length is not judged, and without an end time only the start is checked.
    scheme, events
        As for ``defba``.
    time_limit : float, optional
        Seconds. If they run out, the last finding is of the kind "incomplete".

    Returns
    -------
    Diagnosis
        False if there are no findings. Print it to read them.
    """
    network = freeze(model)
    step = network.defaults.step if step is None else _checks.positive(step, "step")
    end = network.defaults.end_time if end_time is None else _checks.positive(end_time, "end_time")
    idle = []
    if network.lag and network.lag >= (end or 0.0):
        # What is left to check is the cell once it has woken.
        idle, network = _all_lag(network.lag, end), replace(network, lag=0.0)
    environment = Environment(network, events, TIME_TOLERANCE * (step or end or 1.0))
    changes = environment.change_times()
    changes = changes[
        (changes > environment.tolerance) & (changes < (end or 0) - environment.tolerance)
    ]
    periods = [
        _Period(
            environment.network(environment.phase(a)), a, b - a, environment.jump(a) if a else None
        )
        for a, b in pairwise([0.0, *changes.tolist(), end or step or 0.0])
    ]
    given = environment.after_jump(network.initial, 0.0)
    start = (given, environment.volume(0.0), 0.0)
    case = _Case(periods, *start, step, scheme_named(scheme), Deadline(time_limit))
    with case.deadline.enforced():
        return _collect(network, lambda: chain(idle, case.every_check()), SolveError)


def _all_lag(lag: float, end: float | None) -> list[Finding]:
    if end is None:
        return []
    message = (
        f"The lag lasts until time {lag:g} and the run ends at {end:g}, so the cell does nothing. "
        "Shorten model.lag, or run for longer."
    )
    return [Finding("no_growth", (), message)]


def examine(failure: Failure) -> Diagnosis:
    """Return the causes of a failed solve. This never raises: it runs inside ``str(error)``."""

    def checks() -> Iterator[Finding]:
        network = failure.network
        case = _Case(
            _periods_of(failure),
            network.initial if failure.amounts is None else failure.amounts,
            failure.volume or network.volume,
            failure.time,
            failure.step,
            failure.scheme or scheme_named("midpoint"),
            Deadline(_SECONDS_FOR_A_FAILURE),
        )
        if failure.status == status.UNBOUNDED:
            return case.why_unbounded()
        if failure.status != status.INFEASIBLE:
            return case.every_check()
        if failure.step is None:
            return case.why_no_balance()
        return case.why_infeasible(failure.lacking)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return _collect(failure.network, checks, Exception)


def _collect(
    network: Network, checks: Callable[[], Iterator[Finding]], tolerated: type[Exception]
) -> Diagnosis:
    """Keep each finding once, also if the checks stop early."""
    found: dict[Finding, None] = {}
    try:
        for finding in checks():
            found[finding] = None
    except tolerated as error:
        # The text of a SolveError would start another diagnosis.
        reason = f"one of them failed ({type(error).__name__}); look for extreme coefficients"
        if isinstance(error, TimeLimitError):
            reason = "time ran out; call diagnose with a longer time_limit"
        found[Finding("incomplete", (), f"The checks are incomplete, since {reason}.")] = None
    return Diagnosis(network.labels.model_id, tuple(found))


@dataclass(frozen=True, eq=False)
class _Period:
    """A stretch of a run in which the environment stays the same."""

    network: Network
    start: float
    length: float
    jump: Jump | None = None


def _periods_of(failure: Failure) -> list[_Period]:
    """Return the periods along one branch of the failed window. Balanced growth has one."""
    window = failure.window
    if window is None:
        return [_Period(failure.network, 0.0, 0.0)]
    periods: list[_Period] = []
    for node in (window.nodes[index] for index in window.path(window.leaves[0])):
        if periods and node.jump is None and node.piece.network is periods[-1].network:
            periods[-1] = replace(periods[-1], length=node.start + node.step - periods[-1].start)
        else:
            periods.append(_Period(node.piece.network, node.start, node.step, node.jump))
    return periods


class _Case:
    """A run from given amounts, in which NaN stands for balanced growth.

    Its ``network`` is the first that follows any lag. The checks are of the model without its
    switches, and those are blamed for what fails only with them.
    """

    def __init__(
        self,
        periods: list[_Period],
        given: Floats,
        volume: float,
        time: float,
        step: float | None,
        scheme: Scheme,
        deadline: Deadline,
    ) -> None:
        plain = {p.network: replace(p.network, regulation=None) for p in periods}
        self._switched = {new: old for old, new in plain.items() if old.regulation}
        periods = [replace(period, network=plain[period.network]) for period in periods]
        self.periods, self.given, self.volume, self.time = periods, given, volume, time
        self.step, self.scheme, self.deadline = step, scheme, deadline
        self._awake = [p for p in periods if time + p.start + p.length / 2 >= p.network.lag]
        self.network = (self._awake or periods)[0].network
        external = self.network.is_external
        supplies = [p.network.inflow + (p.jump.add if p.jump else 0) for p in periods]
        self.held: Mask = external & ((given > 0) | np.any(supplies, axis=0))
        self.used_up: Mask = external & ~self.held & (self.network.initial > 0)
        self._columns = columns_of([period.network for period in periods])
        self._piece: Callable[[Network], Slice] = cache(lambda n: build_slice(n, self._columns))

    def every_check(self) -> Iterator[Finding]:
        if not np.isnan(self.given).any() and self.network.weight @ self.given <= 0:
            message = (
                "Every macromolecule starts at zero, so there is no cell. Give initial amounts, "
                "or set them to None to start from balanced growth."
            )
            yield Finding("no_biomass", (), message)
            return
        contradictions, too_long = list(self._contradictions()), list(self._decay_findings())
        yield from contradictions + too_long
        blocked = list(growth_checks.unmakeable(self._pathways, self.used_up))
        yield from blocked
        unlimited = list(growth_checks.unlimited_growth(self._pathways))
        if unlimited and self._switched:
            rate = switch_checks.switched_growth(self._first_switched, self.deadline)
            yield from unlimited * (rate == math.inf)
        else:
            yield from unlimited
        # With these faults balanced growth fails too, and that would say nothing new.
        growth = None if contradictions or blocked or unlimited else self._growth
        amounts = self._amounts(growth)
        if amounts is not None:
            if not blocked and not np.isnan(self.given[~self.network.is_external]).all():
                yield from growth_checks.missing_at_start(self._pathways, amounts)
            yield from value_checks.broken_quotas(self.network, amounts)
        if growth is not None and growth.rate > 0 and self.step is not None:
            yield from value_checks.step_against_growth(growth.rate, self.step, self.scheme)
        if self._switched and growth is not None and growth.rate > 0:
            yield from (stopped := list(self._stopped_growth()))
            amounts = (
                None
                if stopped and np.isnan(self.given).any()
                else self._start(self._first_switched)
            )
        if amounts is not None and not contradictions and not too_long:
            found = list(self._window_findings(amounts, thorough=False))
            yield from found or self._stopped_course(amounts)
        starts_unfed = amounts is not None and any(
            period.network is not self.network or (period.jump and period.jump.add.any())
            for period in self._awake
        )
        stalls = not (contradictions or blocked or unlimited) and not (growth and growth.rate > 0)
        if stalls and not starts_unfed:
            yield from self._balance_findings()

    def why_infeasible(self, lacking: Ints | None) -> Iterator[Finding]:
        found = list(self._contradictions()) or list(self._window_findings(self.given, True))
        if any(finding.kind == "quota_broken" for finding in found):
            subjects = {finding.ids[0] for finding in found}
            broken = value_checks.broken_quotas(self.network, self.given)
            yield from (finding for finding in broken if finding.ids[0] in subjects)
            blocked = list(growth_checks.unmakeable(self._pathways, self.used_up))
            yield from blocked or growth_checks.missing_at_start(self._pathways, self.given)
            yield from found
        elif lacking is not None and len(lacking):
            ids = tuple(self.network.labels.states[index] for index in lacking)
            message = f"In this window {lack_of(self.network, lacking)}"
            yield Finding("enzyme_starts_at_zero", ids, message)
            yield from found
        elif found:
            yield from found
        elif stopped := list(self._stopped_course(self.given)):
            yield from stopped
        else:
            message = (
                f"The model's own constraints can be met from time {self.time:g}. That leaves an "
                "uncertain scenario, or a constraint added to problem.lp."
            )
            if self.network.km.any():
                message += " Or a saturating uptake is too slow; try diagnose on the whole run."
            yield Finding("unexplained", (), message)

    def why_no_balance(self) -> Iterator[Finding]:
        found = list(self._contradictions())
        found = found or list(growth_checks.unmakeable(self._pathways, self.used_up))
        yield from found or list(self._balance_findings()) or self._stopped_growth()

    def why_unbounded(self) -> Iterator[Finding]:
        found = list(growth_checks.unlimited_growth(self._pathways))
        yield from found
        if not found and self.step is not None and self._growth and self._growth.rate > 0:
            yield from value_checks.step_against_growth(self._growth.rate, self.step, self.scheme)

    @cached_property
    def _pathways(self) -> Pathways:
        """What is possible at any time of the run."""
        networks = [period.network for period in self.periods]
        widest: dict[str, Any] = {
            field: np.array([ends[:, 0].min(axis=0), ends[:, 1].max(axis=0)])
            for field in ("bounds", "proportional_bounds")
            for ends in [np.array([getattr(network, field) for network in networks])]
        }
        return Pathways(replace(self.network, **widest), self.held, self.deadline)

    @cached_property
    def _first_network(self) -> Network:
        return replace(self.network, initial=self.given, volume=self.volume, dilution=0.0)

    @cached_property
    def _growth(self) -> Growth | None:
        network = self._first_network
        try:
            return fastest_growth(network, default_biomass(network), None, self.deadline)
        except (InfeasibleError, UnboundedError):
            return None

    def _amounts(self, growth: Growth | None) -> Floats | None:
        """Return the amounts at the start, unless they are to come from growth that fails."""
        missing = np.isnan(self.given)
        if not missing.any():
            return self.given
        if growth is None:
            return None
        if missing[~self.network.is_external].all():
            return np.where(missing, growth.amounts, self.given)
        return self._start(self._first_network)

    def _start(self, network: Network) -> Floats:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DefbaWarning)
            return starting_amounts(network, self.given, None, self.deadline)[0]

    @cached_property
    def _first_switched(self) -> Network:
        return replace(self._first_network, regulation=self._switched[self.network].regulation)

    def _stopped_growth(self) -> Iterator[Finding]:
        if self._switched:
            yield from switch_checks.stopped_growth(self._first_switched, self.deadline)

    def _stopped_course(self, amounts: Floats) -> Iterator[Finding]:
        if self._switched and self.step is not None:
            nodes = self._nodes(self.step)
            networks = [self._switched[node.piece.network] for node in nodes]
            yield from switch_checks.stopped_course(
                nodes, networks, self.scheme, amounts, self.time, self.deadline
            )

    def _contradictions(self) -> Iterator[Finding]:
        for period in self.periods:
            biomass = None if period.start else default_biomass(self._first_network)
            when = f" from time {self.time + period.start:g}" * bool(period.start)
            yield from value_checks.conflicting_bounds(period.network, biomass, when)

    def _decay_findings(self) -> Iterator[Finding]:
        for period in self.periods if self.step is not None else []:
            step = min(self.step or 0.0, period.length)
            yield from value_checks.step_against_decay(period.network, step, self.scheme)

    def _balance_findings(self) -> Iterator[Finding]:
        network = self._first_network
        unit, biomass = typical_rate(network), default_biomass(network)
        conflict = balanced_conflict(
            self._piece(network), biomass, 1e-3 * unit, unit, self.deadline
        )
        if conflict is not None:
            yield from explain(conflict, None, self.held, self.used_up, self.time, self.deadline)

    def _window_findings(self, amounts: Floats, thorough: bool) -> Iterator[Finding]:
        conflict = self._window_conflict(amounts, thorough)
        if conflict is not None:
            yield from explain(conflict, amounts, self.held, self.used_up, self.time, self.deadline)

    def _window_conflict(self, amounts: Floats, thorough: bool) -> Conflict | None:
        """Try the cheap stand-ins for a large window first: its first step, and long steps."""

        def conflict(nodes: list[Node], scheme: Scheme, quotas: bool = True) -> Conflict | None:
            return window_conflict(
                nodes, scheme, amounts, self.volume, self.deadline, quotas=quotas
            )

        piece, duration = self._piece(self.periods[0].network), sum(p.length for p in self.periods)
        if self.step is None:
            moment = min(1e-3 / typical_rate(self.network), self.periods[0].length or math.inf)
            first = conflict([Node(piece, 0.0, moment, -1)], _BACKWARD_EULER, quotas=False)
            return first or (conflict(self._nodes(math.inf), _BACKWARD_EULER) if duration else None)
        size = duration / self.step * self.scheme.stages * len(self._columns)
        if size <= _SMALL_WINDOW:
            return conflict(self._nodes(self.step), self.scheme)
        step = min(self.step, self.periods[0].length)
        found = conflict([Node(piece, 0.0, step, -1)], self.scheme)
        if found is None and duration > step:
            found = conflict(self._nodes(math.inf), _BACKWARD_EULER)
        if found is None and thorough:
            if size > _LARGEST_WINDOW:
                raise TimeLimitError("The window is too large to examine.")
            found = conflict(self._nodes(self.step), self.scheme)
        return found

    def _nodes(self, longest: float) -> list[Node]:
        nodes: list[Node] = []
        for period in self.periods:
            count = max(math.ceil(period.length / longest - TIME_TOLERANCE), 1)
            piece, step = self._piece(period.network), period.length / count
            for index in range(count):
                jump = None if index else period.jump
                nodes.append(
                    Node(piece, period.start + index * step, step, len(nodes) - 1, jump=jump)
                )
        return nodes
