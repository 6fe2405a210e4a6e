"""Plans over one window: builds its LP once, and solves it from any state."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from optlang import interface as status

from ...acceleration.routes import Routes
from ...errors import InputError, SolveError
from ...formulation.objectives import Product
from ...formulation.program import Floats, LinearProgram
from ...formulation.scaling import Sizes, expected_sizes
from ...formulation.scenarios import Scenarios
from ...formulation.tree import Step, Tree, coarser
from ...formulation.window import Window
from ...solvers.base import Answer, Deadline
from .failure import Failure, error_for
from .lockout import Hold, Lockout
from .options import Options
from .sizing import Sizing
from .stages import Ladder, Stages
from .starvation import FED, Appetites, Starvation


@dataclass(frozen=True, eq=False)
class Plan:
    """The optimum of a window.

    ``answer`` has the values of the last stage, with the objective and the duals of the aim.
    That objective counts starved steps for little, and ``objective_value`` counts them in full.
    ``floors`` are what the later stages had to keep.
    """

    window: Window
    answer: Answer
    hold: Hold
    objective_value: float
    floors: list[float]


class Planner:
    """Solves the windows of one run. If it is ``receding``, only their first steps are kept."""

    def __init__(self, options: Options, *, receding: bool = False) -> None:
        self.options, self._receding = options, receding
        self._routes = Routes(options.tree, options.interface, fast_paths=options.fast_paths)
        self._appetites: Appetites = {}
        self._steps: Sequence[Step] = ()
        self._sizes: Sizes | None = None

    def prepare(self, steps: Sequence[Step], amounts: Floats) -> None:
        """Build the LP for these steps, unless it is the one at hand."""
        tree, biomass = self.options.tree, float(self.options.network.weight @ amounts)
        if self._sizes is None or not self._sizes.suit(amounts, biomass):
            piece, longest = tree.piece(steps[0].phase, tree.families[0]), _longest(steps)
            self._sizes, self._appetites = expected_sizes(piece, amounts, biomass, longest), {}
            # A basis from amounts of another order would carry their rounding errors along.
            self._routes.forget()
        elif steps == self._steps:
            return
        # Should the time run out, half a window must not pass for the last one.
        self._steps = ()
        nodes, self._branches = tree.nodes(steps)
        self.window = Window(nodes, tree.scheme, self._sizes, tree.shared_columns)
        self._lockout, self._sizing = Lockout(self.window), Sizing(self.window)
        self._starvation = None
        if self.options.network.respiration is not None:
            self._starvation = Starvation(self.window, self._appetites)
        self._built: tuple[LinearProgram, Floats, Stages] | None = None
        self._routes.take(self.window)
        self._steps = steps

    def start_at(self, amounts: Floats, deadline: Deadline, *, in_turn: bool = True) -> None:
        """Take the state that the window starts from, with what it cannot make or pay for."""
        self._hold = self._lockout.hold(amounts, deadline)
        if self._starvation is not None:
            in_turn &= self.options.objective != "final_biomass"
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
        program = self.window.starting_at(self._stages.programs[stage], self._hold.start)
        program = program.with_fixed(self._hold.columns, 0.0)
        return program if self._starvation is None else self._starvation.applied(program)

    def solve(self, amounts: Floats, time: float, deadline: Deadline) -> Plan:
        """Return the best plan from a state, or raise the error that says why there is none."""
        if (working := self._routes.working_set) is not None and not working.fluxes.any():
            self._rehearse(amounts, deadline)
        self.start_at(amounts, deadline)
        ladder = Ladder(self.program, partial(self._solve_stage, deadline))
        return self.plan(ladder, time, deadline, resize=True)

    def plan(
        self, ladder: Ladder, time: float, deadline: Deadline, *, resize: bool = False
    ) -> Plan:
        """Climb a ladder of this window's stages to a plan, or raise.

        With ``resize``, its programs are this planner's own, whose sizes may change.
        """
        answer = self._optimum(ladder, deadline, resize)
        if not answer.optimal:
            raise self._error(answer.status, time)
        value = answer.objective
        if self.starves and not isinstance(self.options.objective, Product):
            value = float(self._stages.whole_aim @ answer.values[: self.window.width])
        answer = replace(answer, duals=self.window.with_joint_rents(answer.duals))
        return Plan(self.window, answer, self._hold, value, ladder.floors)

    def scenario_values(self, plan: Plan) -> Floats:
        """Return the mean objective of each scenario's branches."""
        values = self._stages.by_branch() @ plan.answer.values[: self.window.width]
        scenario = np.array([index for _, index in self._branches])
        return np.bincount(scenario, values) / np.bincount(scenario)

    @property
    def _stages(self) -> Stages:
        """The stages for the present sizes and starved steps."""
        bare, starvation, weights = self._sizing.program, None, np.ones(len(self.window.nodes))
        weighs = self.options.objective != "final_biomass"
        if weighs and self._starvation is not None and (self._starvation.weights != 1).any():
            starvation, weights = self._starvation, self._starvation.weights
        if self._built is None or self._built[0] is not bare or (self._built[1] != weights).any():
            leaves, early = [leaf for leaf, _ in self._branches], self._receding
            stages = Stages(self.options, self.window, bare, leaves, starvation, early=early)
            self._built = bare, weights, stages
        return self._built[2]

    def _optimum(self, ladder: Ladder, deadline: Deadline, resize: bool) -> Answer:
        aim = self.options.objective
        best = answer = self._settled(ladder, 0, deadline, resize)
        for stage in range(1, len(self._stages.programs)):
            if not answer.optimal:
                break
            if isinstance(aim, Product) and stage == 1:
                self.release()
                growth = (ladder.program(1).matrix[[-1]] @ answer.values)[0]
                gain = abs(growth - self._stages.standstill(answer.values))
                ladder.floors.append(growth - (1 - aim.growth_share) * gain)
                best = answer = self._settled(ladder, stage, deadline, resize)
            else:
                # Tie-breaks leave the same food, and so the same steps starved.
                ladder.floors.append(answer.objective)
                answer = ladder.attempt(stage)
            # The stage before has a solution that meets these rows, so only rounding is to blame.
            if answer.status == status.INFEASIBLE:
                return Answer(status.NUMERIC)
        return replace(answer, objective=best.objective, duals=best.duals)

    def _settled(self, ladder: Ladder, stage: int, deadline: Deadline, resize: bool) -> Answer:
        """Solve a stage until its sizes and its starved steps are right."""
        starvation, solve = self._starvation, partial(ladder.attempt, stage)
        if resize:
            climbs, discounted = len(self._stages.programs) > 1, self.options.discount > 0
            sized = partial(self._sizing.solve, climbs=climbs, discounted=discounted)
            solve = partial(sized, solve, self._hold.start, deadline)
        while starvation is not None:
            answer = solve()
            infeasible = answer.status == status.INFEASIBLE
            if infeasible and starvation.ease(ladder.floored(stage), partial(ladder.solve, stage)):
                answer = solve()
            final = self._receding or not answer.optimal
            if final or not starvation.correct(answer.values, deadline):
                return answer
        return solve()

    def _solve_stage(self, deadline: Deadline, stage: int, program: LinearProgram) -> Answer:
        if self._starvation is not None:
            self._routes.hint(self._starvation.paying)
        return self._routes.solve(stage, program, deadline)

    def _error(self, word: str, time: float) -> SolveError:
        network, last = self.window.nodes[0].piece.network, self._steps[-1]
        duration = last.start + last.length
        grid = (_longest(self._steps), duration, self.options.scheme, self.window)
        lacking = np.flatnonzero(np.any(self._hold.lacking, axis=0))
        failure = Failure(word, network, self._hold.start, time, *grid, lacking)
        name = network.labels.model_id
        return error_for(
            failure, f"The problem of {name!r} from time {time:g} to {time + duration:g}"
        )

    def _rehearse(self, amounts: Floats, deadline: Deadline) -> None:
        """Fill the working set on a smaller window: one scenario, or else a coarser grid."""
        steps = self._steps if len(self._branches) > 1 else coarser(self._steps)
        if len(steps) == len(self.window.nodes):
            return
        tree = Tree(self.options.environment, self.options.scheme, Scenarios(), {})
        options = replace(self.options, tree=tree, parsimonious=False, worst_case=False)
        rehearsal = Planner(options, receding=True)
        rehearsal._routes.working_set = self._routes.working_set
        # Its steps may be too long for the model, which says nothing about the real ones.
        with suppress(InputError, SolveError):
            rehearsal.prepare(steps, amounts)
            rehearsal.solve(amounts, 0.0, deadline)


def _longest(steps: Sequence[Step]) -> float:
    return max(step.length for step in steps)
