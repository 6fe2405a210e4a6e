"""Plans over one window: builds its LP once, and solves it from any state."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from optlang import interface as status

from ...acceleration.routes import GAP, Routes
from ...errors import SolveError
from ...formulation.objectives import Product
from ...formulation.program import Floats, LinearProgram
from ...formulation.regulation import Setting
from ...formulation.scaling import Sizes, expected_sizes
from ...formulation.tree import Step
from ...formulation.window import Window
from ...solvers.base import Answer, Deadline
from .agreement import Agreement
from .appetite import Appetite
from .failure import Failure, error_for
from .lockout import Hold, Lockout
from .options import Options
from .sizing import Sizing
from .stages import ROUGH_SLACKS, Ladder, Stages
from .starvation import FED, Appetites, Starvation
from .switching import Switching

# How often other switches may change which steps starve, or the tangents, and those the switches.
_MOST_PATTERNS = 8
_QUICK_MILP_GAP = 3e-2


@dataclass(frozen=True, eq=False)
class Plan:
    """The optimum of a window.

    ``answer`` has the values of the last stage, with the objective and the duals of the aim.
    That objective counts starved steps for little, and ``objective_value`` counts them in full.
    ``floors`` are what the later stages had to keep. ``mismatch`` is that of the saturating
    uptakes, by node. The ``pattern`` is that of the switches, if there are any.
    """

    window: Window
    answer: Answer
    hold: Hold
    objective_value: float
    floors: list[float]
    mismatch: Floats
    pattern: Floats | None = None


class Planner:
    """Solves one window after another.

    With ``keeps_all``, every step of a plan counts, and not just the first.
    With ``early``, ties in an aim at the window's end go to the plan that gets there soonest.
    Unless it is ``switched``, a plan heeds only the switches that its steps have a setting for.
    """

    def __init__(
        self,
        options: Options,
        routes: Routes,
        lockout: Lockout,
        *,
        early: bool,
        keeps_all: bool,
        switched: bool = True,
    ) -> None:
        self._switched = switched and options.network.regulation is not None
        self.switching: Switching | None = None
        self.options, self._routes, self._lockout = options, routes, lockout
        self._early, self._keeps_all = early, keeps_all
        self._steps: Sequence[Step] = ()
        self._sizes: Sizes | None = None
        self.agreement = Agreement(keeps_all=keeps_all)

    def size_for(self, steps: Sequence[Step], amounts: Floats) -> Sizes:
        """Return sizes that suit a state, which are those in use if they do."""
        tree, biomass = self.options.tree, float(self.options.network.weight @ amounts)
        if (sizes := self._sizes) is None or not sizes.suit(amounts, biomass):
            piece = tree.piece(steps[0].phase, tree.families[0])
            self.use_sizes(sizes := expected_sizes(piece, amounts, biomass, _longest(steps)))
        return sizes

    def use_sizes(self, sizes: Sizes, appetites: Appetites | None = None) -> None:
        """Scale the next windows by these sizes, for which there may be appetites already."""
        if sizes is not self._sizes:
            self._sizes, self._steps = sizes, ()
            one_step = (self.options.scheme, sizes, self._routes.for_one_step)
            self._appetites: Appetites = appetites or cache(partial(Appetite, *one_step))
            # A basis from amounts of another order would carry their rounding errors along.
            self._routes.forget()

    def prepare(self, steps: Sequence[Step], amounts: Floats) -> None:
        """Build the LP for these steps, unless it is the one at hand."""
        tree, sizes = self.options.tree, self.size_for(steps, amounts)
        if steps == self._steps:
            return
        # Should the time run out, half a window must not pass for the last one.
        self._steps = ()
        nodes, self._branches = tree.nodes(steps)
        self.window = Window(nodes, tree.scheme, sizes, tree.shared_columns, tree.lasting)
        self._sizing, self._starvation = Sizing(self.window), None
        if self.options.network.respiration is not None:
            self._starvation = Starvation(self.window, self._appetites_in(steps))
        if self._switched:
            usual = _QUICK_MILP_GAP if self.options.quick else GAP
            gap = usual if self.options.gap is None else self.options.gap
            whole = self._keeps_all and not self._routes.has_working_set
            self.switching = Switching(self.window, self.options.interface if whole else None, gap)
        self.agreement.take(self.window)
        self._built: tuple[LinearProgram, Floats, Stages] | None = None
        self._routes.take(self.window)
        self._steps = steps

    def start_at(
        self, amounts: Floats, time: float, deadline: Deadline, *, in_turn: bool = True
    ) -> None:
        """Take the state that the window starts from, with what it cannot make or pay for."""
        self._time, volume = time, self.options.environment.volume(time)
        self._amounts, self._hold = amounts, self._held(amounts, deadline)
        if self.switching is not None:
            self.switching.restart()
        if self._starvation is not None:
            in_turn &= self.options.objective != "final_biomass"
            self._starvation.begin(self._hold.start, volume, deadline, in_turn=in_turn)
        ends = None if self._starvation is None else self._starvation.ends
        self.agreement.start_at(self._hold.start, volume, time, ends)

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
        program = program if self._starvation is None else self._starvation.applied(program)
        return self.agreement.applied(program)

    def solve(self, amounts: Floats, time: float, deadline: Deadline) -> Plan:
        """Return the best plan from a state, or raise the error that says why there is none."""
        self.start_at(amounts, time, deadline)
        ladder = Ladder(self.program, partial(self._solve_stage, deadline))
        return self.plan(ladder, deadline, resize=True)

    def plan(self, ladder: Ladder, deadline: Deadline, *, resize: bool = False) -> Plan:
        """Climb a ladder of this window's stages to a plan, or raise.

        With ``resize``, its programs are this planner's own, whose sizes may change.
        """
        ladder.slacks = ROUGH_SLACKS if self.agreement.saturates else ladder.slacks
        if self.switching is not None:
            self._solve_lp = ladder.solve
            ladder.solve = partial(self._under_switches, self.switching, deadline)
        answer = self._optimum(ladder, deadline, resize)
        if not answer.optimal:
            raise self._error(answer.status, self._time)
        self.agreement.remember(answer.values, self._time)
        return self._plan_of(answer, ladder.floors)

    def _plan_of(self, answer: Answer, floors: list[float]) -> Plan:
        value = answer.objective
        if self.starves and not isinstance(self.options.objective, Product):
            value = float(self._stages.whole_aim @ answer.values[: self.window.width])
        answer = replace(answer, duals=self.window.with_joint_rents(answer.duals))
        mismatch = self.agreement.mismatch(answer.values)
        pattern = None if self.switching is None else self.switching.pattern
        return Plan(self.window, answer, self._hold, value, floors, mismatch, pattern)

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
            leaves, early = [leaf for leaf, _ in self._branches], self._early
            stages = Stages(self.options, self.window, bare, leaves, starvation, early=early)
            self._built = bare, weights, stages
        return self._built[2]

    def _optimum(self, ladder: Ladder, deadline: Deadline, resize: bool) -> Answer:
        aim = self.options.objective
        first = best = answer = self._best(ladder, 0, deadline, resize)
        for stage in range(1, len(self._stages.programs)):
            if not answer.optimal:
                break
            self.agreement.centre_on(answer.values)
            if isinstance(aim, Product) and stage == 1:
                self.release()
                growth = (ladder.program(1).matrix[[-1]] @ answer.values)[0]
                gain = abs(growth - self._stages.standstill(answer.values))
                ladder.floors.append(growth - (1 - aim.growth_share) * gain)
                best = answer = self._best(ladder, stage, deadline, resize)
            else:
                # Tie-breaks leave the same food, and so the same steps starved.
                ladder.floors.append(answer.objective)
                answer = self.agreement.solve(partial(ladder.attempt, stage))
            # The stage before has a solution that meets these rows, so only rounding is to blame.
            if answer.status == status.INFEASIBLE:
                return Answer(status.NUMERIC)
        gap = max(first.gap, best.gap)
        return replace(answer, objective=best.objective, duals=best.duals, gap=gap)

    def _best(self, ladder: Ladder, stage: int, deadline: Deadline, resize: bool) -> Answer:
        """Settle a stage, and look for better switches, until they stay as they are."""
        answer, switching = self._settled(ladder, stage, deadline, resize), self.switching
        if switching is None or not self._keeps_all:
            return answer
        solve, is_held = partial(self._solve_lp, stage), False
        proof = not (self.options.quick and self._routes.has_working_set)
        for _ in range(_MOST_PATTERNS):
            if not answer.optimal:
                return answer
            self._show(stage, replace(answer, gap=math.inf))
            before, program = switching.pattern, ladder.floored(stage)
            for better in switching.improvements(program, solve, answer, deadline, proof=proof):
                self._show(stage, better)
            if not better.optimal:
                return better
            if switching.pattern is before:
                if not self._holds_more(switching, better.values, deadline):
                    return replace(better, gap=math.inf) if is_held else better
                is_held = True
            last, answer = answer, self._resettled(switching, ladder, stage, deadline, resize)
            # Other switches may have looked better only on the tangents of the last course.
            worse = not answer.optimal or answer.objective < last.objective
            if self.agreement.saturates and worse and switching.pattern is not before:
                switching.pattern = before
                self.agreement.centre_on(last.values)
                answer = self._settled(ladder, stage, deadline, resize)
                break
        return replace(answer, gap=math.inf)

    def _resettled(
        self, switching: Switching, ladder: Ladder, stage: int, deadline: Deadline, resize: bool
    ) -> Answer:
        """Settle a stage for new switches, under which the food may run out sooner."""
        starvation, pattern = self._starvation, switching.pattern
        if starvation is not None and stage == 0:
            self._starvation = starvation.afresh(deadline)
            answer = self._settled(ladder, stage, deadline, resize)
            if answer.optimal and switching.pattern is pattern:
                return answer
            self._starvation, switching.pattern = starvation, pattern
        return self._settled(ladder, stage, deadline, resize)

    def _holds_more(self, switching: Switching, values: Floats, deadline: Deadline) -> bool:
        """Hold what cannot be made under a pattern; return whether that changes these values."""
        assert switching.pattern is not None
        tree, settings = self.options.tree, [Setting(tuple(s)) for s in switching.pattern.tolist()]
        phases = [
            (*step.phase, setting) for step, setting in zip(self._steps, settings, strict=True)
        ]
        pieces = [tree.piece(phase, tree.families[0]) for phase in phases]
        hold = self._lockout.hold(self.window, self._amounts, deadline, pieces)
        if not (values[hold.columns].any() or (hold.seeded & ~self._hold.seeded).any()):
            self._hold = replace(self._hold, lacking=hold.lacking)
            return False
        self._hold = hold
        return True

    def _under_switches(
        self, switching: Switching, deadline: Deadline, stage: int, program: LinearProgram
    ) -> Answer:
        # Ties are broken among the courses that have the same switches.
        fixed = stage > isinstance(self.options.objective, Product)
        return switching.solve(program, partial(self._solve_lp, stage), deadline, fixed=fixed)

    def _show(self, stage: int, answer: Answer) -> None:
        """Hand on a feasible answer to a stage, on the way to its optimum."""

    def _settled(self, ladder: Ladder, stage: int, deadline: Deadline, resize: bool) -> Answer:
        """Solve a stage until its sizes and its starved steps are right."""
        starvation, solve = self._starvation, partial(ladder.attempt, stage)
        climbs, discounted = len(self._stages.programs) > 1, self.options.discount > 0
        if resize:
            sized = partial(self._sizing.solve, climbs=climbs, discounted=discounted)
            solve = partial(sized, solve, self._hold.start, deadline)
        solve = partial(self.agreement.solve, solve, climbs=climbs)
        while starvation is not None:
            answer = solve()
            infeasible = answer.status == status.INFEASIBLE
            if infeasible and starvation.ease(ladder.floored(stage), partial(ladder.solve, stage)):
                answer = solve()
            final = not (self._keeps_all and answer.optimal)
            if final or not starvation.correct(answer.values, deadline):
                return answer
        return solve()

    def _appetites_in(self, steps: Sequence[Step]) -> Appetites:
        """Return the appetites. In a quick run, scenarios of kcats all starve as the slowest."""
        tree, appetites = self.options.tree, self._appetites
        if not self.options.quick or any(p.field != "kcat" for p in tree.scenarios.parameters):
            return appetites
        slowest = {
            tree.piece(phase, (scenario,)): tree.piece(phase, tree.families[0])
            for phase in {step.phase for step in steps}
            for scenario in tree.families[0]
        }
        return lambda piece, step: appetites(slowest.get(piece, piece), step)

    def _solve_stage(self, deadline: Deadline, stage: int, program: LinearProgram) -> Answer:
        return self._routes.solve(stage, program, deadline)

    def _held(self, amounts: Floats, deadline: Deadline) -> Hold:
        return self._lockout.hold(self.window, amounts, deadline)

    @property
    def _duration(self) -> float:
        return self._steps[-1].start + self._steps[-1].length

    def _error(self, word: str, time: float) -> SolveError:
        network, duration = self.window.nodes[0].piece.network, self._duration
        grid = (_longest(self._steps), duration, self.options.scheme, self.window)
        lacking = np.flatnonzero(np.any(self._hold.lacking, axis=0))
        volume = self.options.environment.volume(time)
        failure = Failure(word, network, self._hold.start, time, *grid, lacking, volume)
        name = network.labels.model_id
        return error_for(
            failure, f"The problem of {name!r} from time {time:g} to {time + duration:g}"
        )


def _longest(steps: Sequence[Step]) -> float:
    return max(step.length for step in steps)
