"""Plans over one window: builds its LP once, and solves it from any state."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from optlang import interface as status
from scipy import sparse

from ...acceleration.routes import choose_solver, coarser, working_set_for
from ...errors import InputError, SolveError
from ...formulation import objectives
from ...formulation.objectives import Product
from ...formulation.program import Floats, LinearProgram
from ...formulation.scaling import Sizes, expected_sizes
from ...formulation.scenarios import Scenarios
from ...formulation.tree import Step, Tree
from ...formulation.window import Window
from ...solvers.base import Answer, Deadline, Route
from ..failure import Failure, error_for
from ..setup import Setup
from .growth_guesses import growth_guesses
from .lockout import Hold, Lockout
from .starvation import FED, Appetites, Starvation

# How much of an optimum a later stage may give up; the next is tried if rounding forbids one.
_SLACKS = (1e-10, 1e-8, 1e-7)
# This share of its expected size is little more of a culture than the solver's tolerance.
_LOST = 1e-6
_MOST_RESIZES = 10


@dataclass(frozen=True, eq=False)
class Plan:
    """The optimum of a window.

    ``answer`` has the values of the last stage, with the objective and the duals of the aim.
    That objective counts starved steps for little, and ``objective_value`` counts them in full.
    """

    window: Window
    answer: Answer
    hold: Hold
    objective_value: float


class Planner:
    """Solves the windows of one run.

    An aim is a list of costs, each maximised in turn among the optima of those before it.
    With ``keeps_all``, every step of a plan counts, and not just the first.
    With ``early``, ties in an aim at the window's end go to the plan that gets there soonest.
    """

    def __init__(
        self,
        setup: Setup,
        tree: Tree,
        *,
        worst_case: bool = False,
        keeps_all: bool = False,
        early: bool = False,
    ) -> None:
        self.setup, self.tree = setup, tree
        self._worst_case, self._keeps_all, self._early = worst_case, keeps_all, early
        self._appetites: Appetites = {}
        self.working_set = working_set_for(setup, tree)
        self._steps: Sequence[Step] = ()
        self._sizes: Sizes | None = None
        self._solvers: dict[int, Route] = {}
        self._shape: tuple[int, int] = (0, 0)

    def prepare(self, steps: Sequence[Step], amounts: Floats) -> None:
        """Build the LP for these steps, unless it is the one at hand."""
        biomass = float(self.setup.network.weight @ amounts)
        if self._sizes is None or not self._sizes.suit(amounts, biomass):
            # A basis from amounts of another order would carry their rounding errors along.
            self._sizes, self._solvers, self._appetites = self._sizes_for(steps, amounts), {}, {}
        elif steps == self._steps:
            return
        # Should the time run out, half a window must not pass for the last one.
        self._steps = ()
        nodes, self.branches = self.tree.nodes(steps)
        self._growth = np.ones(len(nodes))
        self.window = Window(nodes, self.setup.scheme, self._sizes, self.tree.shared_columns)
        self._lockout, self._starvation = Lockout(self.window), None
        if self.setup.network.respiration is not None:
            self._starvation = Starvation(self.window, self._appetites)
        self._build_stages(self.window.program)
        if self.window.program.matrix.shape != self._shape:
            self._solvers, self._shape = {}, self.window.program.matrix.shape
        self._steps = steps

    def start_at(self, amounts: Floats, deadline: Deadline, *, in_turn: bool = True) -> None:
        """Take the state that the window starts from, with what it cannot make or pay for."""
        self._hold = self._lockout.hold(amounts, deadline)
        if self._starvation is not None:
            in_turn &= self.setup.objective != "final_biomass"
            self._starvation.begin(self._hold.start, deadline, in_turn=in_turn)

    def release(self) -> None:
        """Stop taking the fed periods in turn, for an aim that is not their biomass integral."""
        if self._starvation is not None:
            self._starvation.release()

    @property
    def starves(self) -> bool:
        """Whether some step may burn biomass."""
        return self._starvation is not None and bool((self._starvation.kinds != FED).any())

    def program(self, stage: int = 0) -> LinearProgram:
        """Return the LP of a stage."""
        if not np.array_equal(self._built_for, self._step_weights):
            self._build_stages(self._bare)
        program = self.window.starting_at(self._stages[stage], self._hold.start)
        program = program.with_fixed(self._hold.columns, 0.0)
        return program if self._starvation is None else self._starvation.applied(program)

    def solver(self, stage: int) -> Route:
        """Return the solver that keeps the work of a stage."""
        if stage not in self._solvers:
            self._solvers[stage] = choose_solver(self, stage)
        return self._solvers[stage]

    def solve(self, amounts: Floats, time: float, deadline: Deadline) -> Plan:
        """Return the best plan from a state, or raise the error that says why there is none."""
        if self.working_set is not None and not self.working_set.fluxes.any():
            self._rehearse(amounts, deadline)
        self.start_at(amounts, deadline)
        answer = self.optimum(self.program, self.solver, deadline, resize=True)
        return self.plan(answer, time)

    def optimum(
        self,
        program: Callable[[int], LinearProgram],
        solver: Callable[[int], Route],
        deadline: Deadline,
        *,
        resize: bool = False,
    ) -> Answer:
        """Solve the stages in turn. The last rows of each keep the optima of those before it.

        With ``resize``, the programs are this planner's own, whose sizes it may change.
        """
        aim = self.setup.objective
        self.floors: list[float] = []

        def floored(stage: int, slack: float = _SLACKS[-1]) -> LinearProgram:
            bare, floors = program(stage), self.floors - slack * np.abs(self.floors)
            kept = bare.row_lower[: len(bare.row_lower) - stage]
            return replace(bare, row_lower=np.append(kept, floors))

        def attempt(stage: int) -> Answer:
            for slack in _SLACKS if stage else [0.0]:
                answer = solver(stage).solve(floored(stage, slack), deadline)
                if answer.status not in (status.INFEASIBLE, status.NUMERIC):
                    break
            return answer

        def settled(stage: int) -> Answer:
            """Solve until the starved steps are right. Tie-breaks leave the same food."""
            starvation, solve = self._starvation, partial(attempt, stage)
            if resize:
                solve = partial(self._at_any_size, solve, deadline)
            while starvation is not None:
                if self.working_set is not None:
                    self.working_set.hints |= starvation.paying
                answer = solve()
                infeasible = answer.status == status.INFEASIBLE
                if infeasible and starvation.ease(floored(stage), solver(stage), deadline):
                    answer = solve()
                kept = self._keeps_all and answer.optimal
                if not (kept and starvation.correct(answer.values, deadline)):
                    return answer
            return solve()

        best = answer = settled(0)
        for stage in range(1, len(self._stages)):
            if not answer.optimal:
                break
            if isinstance(aim, Product) and stage == 1:
                self.release()
                growth = (program(1).matrix[[-1]] @ answer.values)[0]
                spare = (1 - aim.growth_share) * abs(growth - self._standstill(answer))
                self.floors.append(growth - spare)
                best = answer = settled(stage)
            else:
                self.floors.append(answer.objective)
                answer = attempt(stage)
            # The stage before has a solution that meets these rows, so only rounding is to blame.
            if answer.status == status.INFEASIBLE:
                return Answer(status.NUMERIC)
        return replace(answer, objective=best.objective, duals=best.duals)

    def plan(self, answer: Answer, time: float) -> Plan:
        """Return the plan in an answer, or raise."""
        if answer.optimal:
            value = answer.objective
            if self.starves and not isinstance(self.setup.objective, Product):
                value = float(self._whole_aim @ answer.values[: self.window.width])
            answer = replace(answer, duals=self.window.with_joint_rents(answer.duals))
            return Plan(self.window, answer, self._hold, value)
        network, last = self.window.nodes[0].piece.network, self._steps[-1]
        step, duration = max(s.length for s in self._steps), last.start + last.length
        grid = (step, duration, self.setup.scheme, self.window)
        lacking = np.flatnonzero(np.any(self._hold.lacking, axis=0))
        failure = Failure(answer.status, network, self._hold.start, time, *grid, lacking)
        name = network.labels.model_id
        raise error_for(
            failure, f"The problem of {name!r} from time {time:g} to {time + duration:g}"
        )

    def scenario_values(self, plan: Plan) -> Floats:
        """Return the mean objective of each scenario's branches."""
        values = self._by_branch() @ plan.answer.values[: self.window.width]
        scenario = np.array([index for _, index, _ in self.branches])
        return np.bincount(scenario, values) / np.bincount(scenario)

    def _rehearse(self, amounts: Floats, deadline: Deadline) -> None:
        """Fill the working set on a smaller window: one scenario, or else a coarser grid."""
        steps = self._steps if len(self.branches) > 1 else coarser(self._steps)
        if len(steps) == len(self.window.nodes):
            return
        setup = replace(self.setup, parsimonious=False)
        rehearsal = Planner(setup, Tree(setup.environment, setup.scheme, Scenarios(), {}))
        rehearsal.working_set = self.working_set
        # Its steps may be too long for the model, which says nothing about the real ones.
        with suppress(InputError, SolveError):
            rehearsal.prepare(steps, amounts)
            rehearsal.solve(amounts, 0.0, deadline)

    def _at_any_size(self, solve: Callable[[], Answer], deadline: Deadline) -> Answer:
        answer = self._at_true_size(solve)
        # A culture that is washed down to the tolerance is lost, even if it would recover.
        lost = (
            answer.optimal and (self.window.growth_in(answer.values) < _LOST * self._growth).any()
        )
        if lost or answer.status in (status.UNBOUNDED, status.NUMERIC):
            before = self._growth
            for growth in growth_guesses(self.window, self._hold.start, deadline):
                self._expect(growth)
                resized = self._at_true_size(solve)
                if resized.status in (status.OPTIMAL, status.TIME_LIMIT):
                    return resized
                answer = answer if lost else resized
            if self._growth is not before:
                self._expect(before)
        return answer

    def _at_true_size(self, solve: Callable[[], Answer]) -> Answer:
        for _ in range(_MOST_RESIZES):
            if not (answer := solve()).optimal:
                return answer
            # Sizes far above the amounts would hide violations from the residual check.
            reached = np.maximum(self.window.growth_in(answer.values), 1.0)
            if (self._growth > 1000 * reached).any():
                self._expect(np.minimum(self._growth, reached))
                continue
            # Sizes far under them let a later stage fail, and a discounted gain pass for rounding.
            discounted = self.setup.discount > 0
            if not (discounted or len(self._stages) > 1) or (reached <= 100 * self._growth).all():
                return answer
            self._expect(np.maximum(self._growth, reached))
            if not discounted:
                return answer
        return Answer(status.NUMERIC)

    def _expect(self, growth: Floats) -> None:
        self._growth, scale = growth, self.window.grown_scale(growth)
        self._build_stages(replace(self.window.program, scale=scale))

    def _sizes_for(self, steps: Sequence[Step], amounts: Floats) -> Sizes:
        piece = self.tree.piece(steps[0].phase, self.tree.families[0])
        duration = max(step.length for step in steps)
        return expected_sizes(piece, amounts, float(piece.network.weight @ amounts), duration)

    @property
    def _step_weights(self) -> Floats:
        if self._starvation is None or self.setup.objective == "final_biomass":
            return np.ones(len(self.window.nodes))
        return self._starvation.weights

    def _build_stages(self, program: LinearProgram) -> None:
        window, setup = self.window, self.setup
        self._bare, self._built_for = program, np.empty(0)
        if setup.objective == "final_biomass":
            self._by_node = objectives.final_amount(window, window.point_size - 1)
        else:
            self._by_node = objectives.biomass_integral(window, setup.discount)
        weights = np.array([node.weight for node in window.nodes])
        self._whole_aim = weights @ self._by_node
        if (self._step_weights != 1).any() and self._starvation is not None:
            self._by_node = self._starvation.weighted(self._by_node)
        costs = [weights @ self._by_node]
        if isinstance(setup.objective, Product):
            position = setup.network.labels.find_state(setup.objective.species)
            costs.append(weights @ objectives.final_amount(window, position))
        if self._early and setup.objective != "biomass_integral":
            # A receding run never reaches the end of a window, so what is put off is never done.
            worth = setup.network.weight
            if isinstance(setup.objective, Product):
                worth = (np.arange(len(worth)) == position).astype(float)
            costs.append(weights @ objectives.integral(window, worth))
        if setup.parsimonious:
            costs.append(-objectives.total_flux(window))
        if self._worst_case:
            # One more variable lies under every branch's objective; the weighted sum breaks ties.
            program = program.with_column(-np.inf, np.inf, np.abs(costs[0]) @ program.scale)
            below = sparse.hstack([self._by_branch(), np.full((len(self.branches), 1), -1.0)])
            program = program.with_rows(below, 0.0, np.inf)
            costs = [np.append(np.zeros(window.width), 1.0), *(np.append(c, 0.0) for c in costs)]
        # A product leaves other steps starved than growth does, so its floor counts them all.
        kept = [self._whole_aim, *costs[1:]] if isinstance(setup.objective, Product) else costs
        self._stages = [replace(program, cost=costs[0])]
        for row, cost in zip(kept, costs[1:], strict=False):
            self._stages.append(replace(self._stages[-1].with_rows(row, 0.0, np.inf), cost=cost))
        self._built_for = self._step_weights

    def _by_branch(self) -> sparse.csr_array:
        paths = sparse.lil_array((len(self.branches), len(self.window.nodes)))
        for row, (leaf, _, _) in enumerate(self.branches):
            paths[row, self.window.path(leaf)] = 1.0
        return paths.tocsr() @ self._by_node

    def _standstill(self, answer: Answer) -> float:
        """Return the biomass integral of a culture that stays as it starts."""
        window = self.window
        start = answer.values[window.end_columns(-1)]
        still = np.concatenate(
            [np.zeros(window.flux_columns(0).size), *[start] * window.scheme.stages]
        )
        return float(self._whole_aim @ np.append(start, np.tile(still, len(window.nodes))))
