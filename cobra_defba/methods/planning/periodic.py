"""Plans one period of cyclic growth."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np
from optlang import interface as status

from ...formulation import objectives
from ...formulation.cycle import Cycle, TimedQuota
from ...formulation.network import Network
from ...formulation.program import Floats, LinearProgram
from ...formulation.scaling import expected_sizes
from ...formulation.tree import Step
from ...formulation.window import Window
from ...solvers.base import Answer
from ...solvers.verified import Solver
from .agreement import Agreement
from .appetite import Appetite
from .cycle_search import UNGUARDED_STEPS, CycleSearch
from .lockout import Hold, Lockout
from .options import Options
from .planner import Plan
from .search import PRECISION
from .stages import Ladder
from .starvation import FED, Starvation
from .stores import Provision, draws

# The share of the biomass from which an enzyme makes itself, if the model has no basal share.
_TRACE = 1e-6
# What breaking the ties may cost of the factor. At the very largest the LP is slow, for want of an
# interior; but a cell that does not grow may have no other factor.
_SLACKS, _SLACKS_IN_DECLINE = (1e-8, 0.0, 1e-7), (0.0, 1e-8)
# From this many rows on, the ties get one try, with more room. Each further one takes minutes.
_LARGE, _SLACK_IF_LARGE = 15_000, 3e-7
# A cell in haste gives up this share of its factor for each share that its mass integral gains.
_HASTE = 0.5
# A cell waits if haste would add this share to that integral.
_WAITING = 0.2
# Food limits the factor from this elasticity on.
_LIMITING = 0.01
_DISTINCT = CycleSearch.distinct


class CyclePlanner:
    """Finds the best cycle over some steps.

    ``advance`` is called with each factor that is tried.

    Attributes
    ----------
    is_soonest : bool
        Whether the ties among the best cycles could be broken.
    waits : bool
        Whether the cell of the plan puts off its growth, with food at hand.
    unspent : list of str
        The stores that it keeps while it burns biomass.
    """

    def __init__(
        self,
        options: Options,
        steps: Sequence[Step],
        biomass: float,
        quotas: Sequence[TimedQuota],
        advance: Callable[[float], None],
    ) -> None:
        self._options, network = options, options.network
        nodes, medium = options.tree.nodes(steps)[0], options.start[0]
        longest = max(step.length for step in steps)
        sizes = expected_sizes(nodes[0].piece, medium, biomass, longest)
        self._window = window = Window(nodes, options.scheme, sizes)
        self._cycle = cycle = Cycle(window, medium, biomass, quotas)
        self._start = medium + biomass * _any_composition(network)
        self._basal = np.zeros(len(medium))
        self._search = CycleSearch(options, window, cycle, self._program, self._start, advance)
        self._agreement = Agreement(keeps_all=True)
        self._agreement.take(window)
        self._starvation: Starvation | None = None
        self.is_soonest, self.waits = True, False
        self.unspent: list[str] = []

    def plan(self) -> Plan:
        """Return the best cycle, or raise the error that says why there is none."""
        options, window, network = self._options, self._window, self._options.network
        ends = None
        if network.respiration is not None:
            one_step = cache(partial(Appetite, options.scheme, window.sizes, lambda _: Solver()))
            if draws(window.nodes[0].piece).any():
                self._starvation = Provision(window, one_step)
            else:
                self._starvation = Starvation(window, one_step, prepared=True)
            self._starvation.begin(self._start, network.volume, options.deadline, in_turn=False)
            ends = self._starvation.ends
        self._agreement.start_at(self._start, network.volume, 0.0, ends)
        answer = self._settled()
        while self._keeps_traces(answer) or self._lives_longer_on_store(answer):
            answer = self._settled()
        self.waits = self._would_hasten(answer)
        if isinstance(provision := self._starvation, Provision):
            self.unspent = [network.labels.states[i] for i in provision.unspent(answer.values)]
            answer = answer if provision.is_exhaustive else replace(answer, gap=np.inf)
        lacking = [np.zeros(len(self._basal), dtype=bool)] * len(window.nodes)
        hold = Hold(self._search.amounts(answer), self._basal > 0, np.empty(0, dtype=int), lacking)
        answer = replace(answer, duals=window.with_joint_rents(answer.duals))
        mismatch = self._agreement.mismatch(answer.values)
        return Plan(window, answer, hold, answer.objective, [], mismatch)

    def _settled(self) -> Answer:
        """Solve until the starved steps are right."""
        starvation = self._starvation
        while True:
            answer = self._agreement.solve(self._best)
            if answer.status == status.INFEASIBLE and starvation and self._eases(starvation):
                answer = self._agreement.solve(self._best)
            values = self._checked(answer).values
            if starvation is None or not starvation.correct(values, self._options.deadline):
                return answer

    def _eases(self, starvation: Starvation) -> bool:
        """Ask no more of the food than some cycle can pay; return whether that is any less."""
        program, bare = self._program(), self._cycle.program
        row_lower = np.append(bare.row_lower, program.row_lower[len(bare.row_lower) :])
        unpaid = replace(program, row_lower=row_lower)
        for loose in (unpaid, replace(unpaid, upper=bare.upper)):
            if (answer := self._search.largest(loose)).optimal:
                closed = self._search.closed(program, answer.objective)
                return starvation.ease(closed, self._search.solve_lp)
        return False

    def _keeps_traces(self, answer: Answer) -> bool:
        """Start a trace of each enzyme that made itself from nothing; return whether any did."""
        network, window = self._options.network, self._window
        lockout = Lockout(replace(network, basal_share=0.0))
        held = lockout.hold(window, self._search.amounts(answer), self._options.deadline).columns
        appeared = held[answer.values[held] > _TRACE * self._search.scale[held]]
        states = (appeared - window.point_size) % window.node_width
        states = (states - window.scheme.stages * window.flux_size) % window.point_size
        enzymes = np.intersect1d(states, network.catalysts)
        enzymes = enzymes[self._basal[enzymes] == 0]
        weight = np.where(network.weight > 0, network.weight, network.weight.max())
        mass = (network.basal_share or _TRACE) * (network.weight @ self._start)
        self._basal[enzymes] = mass / weight[enzymes]
        return bool(len(enzymes))

    def _lives_longer_on_store(self, answer: Answer) -> bool:
        """Change how long the cell grows on its store, if that beats an answer; say whether."""
        if not isinstance(provision := self._starvation, Provision):
            return False
        kept = provision.on_store, self.is_soonest
        above = answer.objective * (1 + (answer.gap if answer.gap < np.inf else _DISTINCT))
        gain = partial(self._search.room_above, above, self._search.amounts(answer))
        for _, on_store in sorted(provision.prospects(gain), key=lambda pair: -pair[0]):
            provision.on_store = on_store
            other = self._agreement.solve(self._best)
            if other.optimal and other.objective > answer.objective * (1 + _DISTINCT):
                return True
            provision.is_exhaustive &= other.status in (status.OPTIMAL, status.INFEASIBLE)
        provision.on_store, self.is_soonest = kept
        return False

    def _best(self) -> Answer:
        """Return, of the cycles with the largest factor, the one that grows soonest.

        A cell that starves when its food runs out does not put that off to gain a little.
        """
        period = self._program()
        if not (largest := self._search.largest(period)).optimal:
            return largest
        window, options = self._window, self._options
        costs = [self._mass(), *[-objectives.total_flux(window)] * options.parsimonious]
        best, self.is_soonest = largest, True
        starves = self._starvation is not None and (self._starvation.kinds != FED).any()
        if starves and self._food_limits(largest):
            best, at_rest = self._hastened(largest)
            if at_rest and not options.parsimonious:
                return _with_gap(best, largest)

        def program(factor: float, stage: int) -> LinearProgram:
            closed = self._search.closed(period, factor)
            for cost in costs[:stage]:
                closed = closed.with_rows(np.append(cost, 0.0), 0.0, np.inf)
            return replace(closed, cost=np.append(costs[stage], 0.0))

        self._search.start_cold()
        grows = best.objective > 1 + _DISTINCT
        once = window.row_starts[-1] >= _LARGE and not options.parsimonious
        slacks = ((_SLACK_IF_LARGE,) if once else _SLACKS) if grows else _SLACKS_IN_DECLINE
        for slack in slacks:
            factor = (1 - slack) * best.objective
            ladder = Ladder(partial(program, factor), lambda _, lp: self._search.solve_lp(lp, once))
            for stage in range(len(costs)):
                if not (answer := ladder.attempt(stage)).optimal:
                    break
                ladder.floors.append(answer.objective)
            else:
                return _with_gap(replace(answer, objective=factor, duals=best.duals), largest)
        self.is_soonest = False
        return Answer(status.NUMERIC) if options.parsimonious else _with_gap(largest, largest)

    def _mass(self) -> Floats:
        """Return the integral of the mass as a cost, in which starved steps count little."""
        weight = self._options.network.weight
        if isinstance(self._starvation, Provision):
            # Else haste would be a reason to gorge.
            weight = weight * ~self._starvation.stores
        mass = objectives.integral(self._window, weight)
        return (self._starvation.weighted(mass) if self._starvation else mass).sum(axis=0)

    def _food_limits(self, answer: Answer) -> bool:
        """Return whether more of what the medium holds or is given would raise the factor."""
        window, external = self._window, self._options.network.is_external
        rows = np.vstack([window.dynamics_rows(index) for index in range(len(window.nodes))])
        given = window.program.row_lower[rows]
        given[0] += self._start
        worth = (answer.duals[rows] * given)[:, external].sum()
        return bool(worth > _LIMITING * answer.objective)

    def _in_haste(self, answer: Answer, *, quick: bool = False) -> Answer:
        """Return the Newton step if the mass integral counts too. Its objective is the factor."""
        factor, mass = answer.objective, self._mass()
        step = self._search.closed(self._program(), factor, self._search.amounts(answer))
        cost = np.append(_HASTE * factor / (mass @ answer.values[:-1] or 1.0) * mass, 1.0)
        found = self._search.solve_lp(replace(step, cost=cost), quick)
        return replace(found, objective=factor + found.values[-1]) if found.optimal else found

    def _hastened(self, largest: Answer) -> tuple[Answer, bool]:
        """Return the last step in haste, and whether it is at rest, and so a cycle itself."""
        answer = largest
        for _ in range(UNGUARDED_STEPS):
            step = self._in_haste(answer, quick=answer is not largest)
            if not step.optimal or step.objective <= 0:
                break
            if abs((answer := step).values[-1]) <= 10 * PRECISION * step.objective:
                return answer, True
        return answer, False

    def _would_hasten(self, answer: Answer) -> bool:
        """Return whether a cell in haste would grow much sooner than in an answer."""
        if not self._food_limits(answer):
            return False
        soon, mass = self._in_haste(answer, quick=True), np.append(self._mass(), 0.0)
        return soon.optimal and bool(mass @ soon.values > (1 + _WAITING) * (mass @ answer.values))

    def _program(self) -> LinearProgram:
        """Return the period, not yet closed, with the present traces, kinds and tangents."""
        lower = self._cycle.program.lower.copy()
        lower[: len(self._basal)] += self._basal
        program = replace(self._cycle.program, lower=lower)
        program = program if self._starvation is None else self._starvation.applied(program)
        return self._agreement.applied(program)

    def _checked(self, answer: Answer) -> Answer:
        if not answer.optimal:
            raise self._search.error(answer.status)
        return answer


def _with_gap(answer: Answer, largest: Answer) -> Answer:
    """Return an answer with the share by which the largest factor may lie above its own."""
    short = largest.objective / answer.objective - 1
    return replace(answer, gap=max(largest.gap, short) + _DISTINCT)


def _any_composition(network: Network) -> Floats:
    """Return a unit of mass with its quotas, and the rest in enzymes as far as they may hold it."""
    room = (network.max_fraction - network.quota) * (network.weight > 0)
    enzymes = room * np.isin(np.arange(len(room)), network.catalysts)
    rest = 1 - network.quota.sum()
    room = enzymes if enzymes.sum() >= rest else room
    shares = network.quota + rest * room / (room.sum() or 1.0)
    return np.divide(shares, network.weight, out=np.zeros(len(room)), where=network.weight > 0)
