"""Plans one period of cyclic growth."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np
from optlang import interface as status

from ... import _checks
from ...errors import InfeasibleError, NumericalError, SolveError, TimeLimitError, UnboundedError
from ...formulation import objectives
from ...formulation.cycle import Cycle, TimedQuota
from ...formulation.network import Network
from ...formulation.program import Floats, LinearProgram
from ...formulation.scaling import expected_sizes
from ...formulation.tree import Step
from ...formulation.window import Window
from ...solvers.base import Answer, Deadline
from ...solvers.highs import Highs
from ...solvers.verified import Solver, is_highs
from .agreement import Agreement
from .appetite import Appetite
from .lockout import Hold, Lockout
from .options import Options
from .planner import Plan
from .search import PRECISION, Search
from .sizing import Sizing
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
# Up to this factor, a Newton step without end is cut short and not taken for unlimited growth.
_SURELY_UNBOUNDED = 1e6
_UNGUARDED_STEPS = 12
# After a step of this share of the factor, a cold start is faster than the last basis.
_LONG_STEP = 0.1
# From this many rows on, a cold simplex can crawl for many seconds on an infeasible cycle.
_INTERIOR_FROM = 1200
# A cell in haste gives up this share of its factor for each share that its mass integral gains.
_HASTE = 0.5
# A cell waits if haste would add this share to that integral.
_WAITING = 0.2
# Food limits the factor from this elasticity on.
_LIMITING = 0.01


class _Impatient(Highs):
    """Starts cold if the last basis is not soon optimal. From a poor one, each pivot can crawl."""

    def solve(self, program: LinearProgram, deadline: Deadline, pivots: int = 0) -> Answer:
        answer = super().solve(program, deadline, 100 + len(program.row_lower) // 10)
        if answer.status == status.ITERATION_LIMIT and len(answer.values):
            self.forget()
            return super().solve(program, deadline)
        return answer


class CyclePlanner(Search):
    """Finds the best cycle over some steps. The rate of its search is the growth factor.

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

    unit, distinct = 1.0, 1e-6

    def __init__(
        self,
        options: Options,
        steps: Sequence[Step],
        biomass: float,
        quotas: Sequence[TimedQuota],
        advance: Callable[[float], None],
    ) -> None:
        self._options, self._advance, network = options, advance, options.network
        nodes, medium = options.tree.nodes(steps)[0], options.start[0]
        self._longest = max(step.length for step in steps)
        sizes = expected_sizes(nodes[0].piece, medium, biomass, self._longest)
        self._window = window = Window(nodes, options.scheme, sizes)
        self._cycle, self._sizing = Cycle(window, medium, biomass, quotas), Sizing(window)
        self._start = medium + biomass * _any_composition(network)
        self._basal = np.zeros(len(medium))
        self._start_cold()
        self._agreement = Agreement(keeps_all=True)
        self._agreement.take(window)
        self._starvation: Starvation | None = None
        self._guess, self.is_soonest, self.waits = (1.0, self._start), True, False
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
        hold = Hold(self.amounts(answer), self._basal > 0, np.empty(0, dtype=int), lacking)
        answer = replace(answer, duals=window.with_joint_rents(answer.duals))
        mismatch = self._agreement.mismatch(answer.values)
        return Plan(window, answer, hold, answer.objective, [], mismatch)

    def solve(self, rate: float, direction: Floats | None = None, *, quick: bool = False) -> Answer:
        """Return the Newton step from a factor or, with no direction, any cycle that has it."""
        self._advance(rate)
        newton = partial(self._cycle.newton, factor=rate, direction=direction)
        if quick and direction is None:
            return self._solve_lp(newton(self._sized(self._open)), quick)
        answer = self._answer(newton)
        # An enzyme of no weight costs nothing at a factor of 1, however much there is of it.
        if answer.status == status.UNBOUNDED and rate < _SURELY_UNBOUNDED:
            answer = self._answer(partial(newton, most=10 * rate))
        return answer

    def at_least(self, rate: float, direction: Floats) -> Answer:
        """Return the Newton step if any macromolecule may end higher."""
        return self._answer(partial(self._cycle.at_least, factor=rate, direction=direction))

    def between(self, low: float, high: float, *, quick: bool) -> Answer:
        """Return the best factor on the mass if each macromolecule has its own in a range."""
        return self._answer(partial(self._cycle.between, low=low, high=high))

    def amounts(self, answer: Answer) -> Floats:
        """Return the start in an answer."""
        return answer.values[: self._window.point_size - 1]

    def error(self, word: str) -> SolveError:
        """Return the error for a status."""
        network = self._options.network
        subject = f"Cyclic growth of {network.labels.model_id!r}"
        weightless = np.flatnonzero(~network.is_external & (network.weight == 0))
        names = _checks.listing(network.labels.states[index] for index in weightless)
        hint = f" With no weight, {names} can start at any amount; set a weight." * bool(names)
        if word == status.TIME_LIMIT:
            return TimeLimitError(
                f"{subject} was not solved within the time limit. Raise time_limit, or use a "
                "longer step."
            )
        if word == status.INFEASIBLE:
            return InfeasibleError(f"{subject} is infeasible: {self._obstacle()}")
        if word == status.UNBOUNDED:
            return UnboundedError(
                f"{subject} is unbounded: no enzyme or bound limits growth, or the step "
                f"{self._longest:g} is too long for the fastest growth. Try a shorter step, and "
                f"cobra_defba.diagnose.{hint}"
            )
        return NumericalError(
            f"{subject} could not be solved accurately by any route. The cell may be on the brink "
            f"of having no cycle: give it more food, and look for extreme kcats.{hint}"
        )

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
            if (answer := self._largest(loose)).optimal:
                closed = self._cycle.newton(self._sized(program), answer.objective, None)
                return starvation.ease(closed, self._solve_lp)
        return False

    def _keeps_traces(self, answer: Answer) -> bool:
        """Start a trace of each enzyme that made itself from nothing; return whether any did."""
        network, window = self._options.network, self._window
        lockout = Lockout(replace(network, basal_share=0.0))
        held = lockout.hold(window, self.amounts(answer), self._options.deadline).columns
        appeared = held[answer.values[held] > _TRACE * self._sizing.program.scale[held]]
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
        above = answer.objective * (1 + (answer.gap if answer.gap < np.inf else self.distinct))

        def gain() -> float:
            self._open = self._program()
            step = self.at_least(above, self.amounts(answer))
            unknown = -np.inf if step.status == status.INFEASIBLE else np.inf
            return step.objective if step.optimal else unknown

        for _, on_store in sorted(provision.prospects(gain), key=lambda pair: -pair[0]):
            provision.on_store = on_store
            other = self._agreement.solve(self._best)
            if other.optimal and other.objective > answer.objective * (1 + self.distinct):
                return True
            provision.is_exhaustive &= other.status in (status.OPTIMAL, status.INFEASIBLE)
        provision.on_store, self.is_soonest = kept
        return False

    def _largest(self, program: LinearProgram | None = None) -> Answer:
        """Return a cycle with the largest factor, which is its objective."""
        self._open = self._program() if program is None else program
        factor, answer = self._any_cycle()
        if not answer.optimal:
            return answer
        try:
            factor, answer = self.fastest(factor, answer)
        except NumericalError:
            return Answer(status.NUMERIC)
        self._guess = factor, self.amounts(answer)
        return replace(answer, objective=factor)

    def _any_cycle(self) -> tuple[float, Answer]:
        """Return a feasible factor. As a rule, Newton's method finds the best from a guess."""
        for factor, direction in self._guesses():
            self._start_cold()
            for _ in range(_UNGUARDED_STEPS):
                answer = self.solve(factor, direction)
                if not answer.optimal or answer.objective <= -factor:
                    break
                if abs(answer.objective) <= PRECISION * factor:
                    return factor, answer
                if abs(answer.objective) > _LONG_STEP * factor:
                    self._start_cold()
                factor, direction = factor + answer.objective, self.amounts(answer)
        if (answer := self.solve(1.0, quick=True)).optimal:
            return 1.0, answer
        factor, answer = self.growth_above(0.0)
        if answer.status == status.NUMERIC:
            for lasting in self._decay_factors():
                if (found := self.solve(lasting)).optimal:
                    return lasting, found
        # A cell that has used itself up has no next period.
        return factor, Answer(status.INFEASIBLE) if answer.optimal and factor == 0 else answer

    def _decay_factors(self) -> list[float]:
        """Return what a period leaves of each macromolecule if none is made, the most first.

        A cell that makes nothing has no other factors, and around them the LPs are ill-posed.
        """
        scheme, nodes = self._options.scheme, self._window.nodes
        cells = ~self._options.network.is_external
        losses = np.unique([node.step * node.piece.loss[cells] for node in nodes], axis=1)
        factors = np.vectorize(scheme.factor)(-losses).prod(axis=0)
        return sorted(factors[factors > 0].tolist(), reverse=True)

    def _guesses(self) -> Iterator[tuple[float, Floats]]:
        """Yield factors with directions: the last, and then the end of the best single period."""
        yield self._guess
        if (once := self.between(0.0, np.inf, quick=False)).optimal and once.objective > 0:
            end = once.values[self._window.end_columns(len(self._window.nodes) - 1)[:-1]]
            yield 1.0, end / once.objective
            yield once.objective, end / once.objective

    def _best(self) -> Answer:
        """Return, of the cycles with the largest factor, the one that grows soonest.

        A cell that starves when its food runs out does not put that off to gain a little.
        """
        if not (largest := self._largest()).optimal:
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
            closed = self._cycle.newton(self._sized(self._open), factor, None)
            for cost in costs[:stage]:
                closed = closed.with_rows(np.append(cost, 0.0), 0.0, np.inf)
            return replace(closed, cost=np.append(costs[stage], 0.0))

        self._start_cold()
        grows = best.objective > 1 + self.distinct
        once = window.row_starts[-1] >= _LARGE and not options.parsimonious
        slacks = ((_SLACK_IF_LARGE,) if once else _SLACKS) if grows else _SLACKS_IN_DECLINE
        for slack in slacks:
            factor = (1 - slack) * best.objective
            ladder = Ladder(partial(program, factor), lambda _, lp: self._solve_lp(lp, once))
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
        step = self._cycle.newton(self._sized(self._program()), factor, self.amounts(answer))
        cost = np.append(_HASTE * factor / (mass @ answer.values[:-1] or 1.0) * mass, 1.0)
        found = self._solve_lp(replace(step, cost=cost), quick)
        return replace(found, objective=factor + found.values[-1]) if found.optimal else found

    def _hastened(self, largest: Answer) -> tuple[Answer, bool]:
        """Return the last step in haste, and whether it is at rest, and so a cycle itself."""
        answer = largest
        for _ in range(_UNGUARDED_STEPS):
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

    def _sized(self, program: LinearProgram) -> LinearProgram:
        return replace(program, scale=self._sizing.program.scale)

    def _answer(self, close: Callable[[LinearProgram], LinearProgram]) -> Answer:
        """Solve an LP that the proof rests on, by every route and at the sizes of its answer."""

        def solve() -> Answer:
            return self._solve_lp(close(self._sized(self._open)))

        deadline = self._options.deadline
        return self._sizing.solve(solve, self._start, deadline, climbs=True, discounted=False)

    def _start_cold(self) -> None:
        # Only one variable has a cost, and among so many ties an unperturbed simplex stalls.
        interface = self._options.interface
        method = "ipm" if self._window.row_starts[-1] >= _INTERIOR_FROM else "simplex"
        first = _Impatient(method, perturbation=1.0) if is_highs(interface) else None
        self._solver = Solver(interface, first)

    def _solve_lp(self, program: LinearProgram, quick: bool = False) -> Answer:
        answer = self._solver.solve(program, self._options.deadline, retry=not quick)
        if answer.status == status.TIME_LIMIT:
            raise self.error(answer.status)
        return answer

    def _checked(self, answer: Answer) -> Answer:
        if not answer.optimal:
            raise self.error(answer.status)
        return answer

    def _obstacle(self) -> str:
        """Say what rules out every cycle."""
        window, quota_rows = self._window, self._cycle.quota_rows
        free = self._program().with_free_rows(quota_rows)
        if len(quota_rows) and self._largest(free).optimal:
            return "no cycle meets the quotas at their times. Ask for less, or at other times."

        def ends_by(node: int) -> bool:
            later = np.arange(window.row_starts[node + 1], len(window.program.row_lower))
            return not self._solve_lp(self._sized(free.with_free_rows(later))).optimal

        last = bisect_left(range(len(window.nodes)), True, key=ends_by)
        if last < len(window.nodes):
            network = self._options.network
            capped = [network.labels.states[i] for i in np.flatnonzero(network.max_fraction < 1)]
            hint = (
                f" Spending a store raises the share of {_checks.listing(capped)}, which needs "
                "room under its max_fraction."
            ) * bool(capped and draws(window.nodes[0].piece).any())
            return (
                f"no cell of any composition gets through the step at time "
                f"{window.nodes[last].start:g}. Its maintenance or a forced flux needs food or a "
                f"store to live on; cobra_defba.diagnose names the constraints.{hint}"
            )
        return (
            "a cell can get through one period, but cannot end it with the composition that it "
            "began with. It uses up or loses a macromolecule faster than the rest, and cannot "
            "make that good. Give it more food, or more time to feed."
        )


def _with_gap(answer: Answer, largest: Answer) -> Answer:
    """Return an answer with the share by which the largest factor may lie above its own."""
    short = largest.objective / answer.objective - 1
    return replace(answer, gap=max(largest.gap, short) + CyclePlanner.distinct)


def _any_composition(network: Network) -> Floats:
    """Return a unit of mass with its quotas, and the rest in enzymes as far as they may hold it."""
    room = (network.max_fraction - network.quota) * (network.weight > 0)
    enzymes = room * np.isin(np.arange(len(room)), network.catalysts)
    rest = 1 - network.quota.sum()
    room = enzymes if enzymes.sum() >= rest else room
    shares = network.quota + rest * room / (room.sum() or 1.0)
    return np.divide(shares, network.weight, out=np.zeros(len(room)), where=network.weight > 0)
