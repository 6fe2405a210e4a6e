"""One step of a receding run: a state goes in, fluxes come out."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from ..errors import InputError, LimitError
from ..formulation.events import Event
from ..formulation.grid import MAX_STEPS, TIME_TOLERANCE, step_count, tidy, with_cuts
from ..formulation.network import freeze
from ..formulation.objectives import Product
from ..formulation.program import Floats
from ..formulation.scenarios import Scenarios, corners, listed, worst_of
from ..formulation.tree import Tree, steps_of
from ..formulation.uncertainty import plant_factors, ranges_of, with_factors
from ..model import DefbaModel
from ..solvers.base import Deadline
from .horizon import horizon_at
from .planning.planner import Planner
from .planning.readback import KeptStep, read_step, without_dust
from .setup import checked_setup, time_setting

Ranges = Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False, kw_only=True)
class ControlStep:
    """What ``Controller.step`` decides.

    Attributes
    ----------
    time, end_time : float
        The span in which the fluxes are to be applied.
    fluxes : pandas.Series
        By reaction, amount/time; the mean over the span.
    amounts : pandas.Series
        By species: the state that the model expects at ``end_time``.
    """

    time: float
    end_time: float
    fluxes: pd.Series
    amounts: pd.Series


class Controller:
    """The receding-horizon rule of sdeFBA and rdeFBA, one step at a time.

    Use it to couple the cell to your own simulator or to measurements. It keeps its LP and
    basis between steps.

    Parameters
    ----------
    model : DefbaModel
        The model. Later edits to it do not reach the controller.
    step, horizon, scheme, events, objective, discount, parsimonious, solver, fast_paths
        As for ``sdefba``.
    uncertainty, scenarios, weights, max_scenarios, seed, robust_horizon, worst_case, plant
        As for ``rdefba``. With neither ``uncertainty`` nor ``scenarios`` the controller is
        that of sdeFBA; pass ``model.uncertainty`` for the model's own ranges.
    time_limit : float, optional
        Seconds for each step.

    Attributes
    ----------
    horizon : float
        The horizon in use, in the model's time unit.
    time : float
        When the next step starts.
    """

    def __init__(
        self,
        model: DefbaModel,
        *,
        step: float | None = None,
        horizon: float | str | None = None,
        uncertainty: Ranges | None = None,
        scenarios: Sequence[Mapping[str, float]] | None = None,
        weights: Sequence[float] | None = None,
        max_scenarios: int = 16,
        seed: int = 0,
        robust_horizon: int = 1,
        worst_case: bool = False,
        plant: Mapping[str, float] | None = None,
        scheme: str = "midpoint",
        events: Iterable[Event] = (),
        objective: str | Product = "biomass_integral",
        discount: float = 0.0,
        parsimonious: bool = False,
        solver: str | ModuleType | None = None,
        fast_paths: bool = True,
        time_limit: float | None = None,
    ) -> None:
        network = freeze(model)
        self._step = time_setting(network, "step", step)
        self._setup = setup = checked_setup(
            network,
            self._step,
            scheme=scheme,
            events=events,
            objective=objective,
            discount=discount,
            parsimonious=parsimonious,
            solver=solver or model.problem,
            fast_paths=fast_paths,
            time_limit=time_limit,
        )
        if scenarios is None:
            ranges = ranges_of(network, {} if uncertainty is None else uncertainty)
            self._scenarios = corners(ranges, weights, max_scenarios, seed)
        elif uncertainty is None:
            self._scenarios = listed(network, scenarios, weights)
        else:
            raise InputError("Give either uncertainty or scenarios, not both.")
        if worst_case and isinstance(objective, Product):
            raise InputError("worst_case applies to the biomass objectives, not to a Product.")
        real = plant_factors(network, {} if plant is None else plant)
        shared = _checks.count(robust_horizon, "robust_horizon")
        used = worst_of(self._scenarios) if worst_case else self._scenarios
        tree = Tree(setup.environment, setup.scheme, used, real, shared)
        with setup.deadline.enforced():
            for time in (0.0, *setup.environment.change_times()):
                tree.check_step(self._step, setup.environment.phase(time))
        self.horizon = self._resolve_horizon(horizon)
        self._horizon_steps = step_count(self.horizon, self._step, "horizon")
        if shared > self._horizon_steps:
            raise InputError(
                f"robust_horizon is {shared} steps, but the horizon has only {self._horizon_steps}."
            )
        tree.check_size(self._horizon_steps)
        self._planner = Planner(
            setup, tree, worst_case=worst_case and len(tree.scenarios) > 1, early=True
        )
        self._sampling_error = 0.0
        self._amounts = setup.start[0]
        self.time = 0.0

    def step(
        self, amounts: Mapping[str, float] | pd.Series | None = None, *, time: float | None = None
    ) -> ControlStep:
        """Decide the fluxes from now to the next grid point or event.

        Parameters
        ----------
        amounts : mapping or pandas.Series, optional
            The present amounts by species id, after any bolus at this time. Species that are
            left out have the amounts that the last step expected, or at first the model's.
        time : float, optional
            The present time; by default the end of the last step.

        Returns
        -------
        ControlStep

        Raises
        ------
        InfeasibleError
            If no plan exists from this state. The controller stays as it was.
        """
        labels = self._setup.network.labels
        now = self.time if time is None else _checks.non_negative(time, "time")
        if now > MAX_STEPS * self._step:
            raise LimitError(f"time {now:g} is over the limit of {MAX_STEPS:,} steps from 0.")
        if amounts is not None and not hasattr(amounts, "keys"):
            raise InputError(f"amounts must map species ids to amounts, not be {amounts!r}.")
        state = self._amounts.copy()
        for species, amount in dict({} if amounts is None else amounts).items():
            what = f"The amount of {species!r}"
            state[labels.find_state(species)] = _checks.non_negative(amount, what)
        if self._setup.network.weight @ state <= 0:
            raise InputError("The biomass of these amounts is zero, so there is no cell.")
        kept = self._advance(state, now, Deadline(self._time_limit))
        return ControlStep(
            time=kept.time,
            end_time=kept.end_time,
            fluxes=pd.Series(kept.fluxes, pd.Index(labels.reactions, name="reaction"), name="flux"),
            amounts=pd.Series(
                kept.end, pd.Index(labels.states, name="species"), name="amount", copy=True
            ),
        )

    def _advance(self, amounts: Floats, time: float, deadline: Deadline) -> KeptStep:
        """Solve over the horizon, keep the first step, move on."""
        grid, planner = self._grid(time), self._planner
        with deadline.enforced():
            planner.prepare(steps_of(self._setup.environment, grid, surprises=True), amounts)
            plan = planner.solve(amounts, time, deadline)
        if planner.tree.scenarios.pairs:
            error = planner.tree.scenarios.sampling_error(planner.scenario_values(plan))
            self._sampling_error = max(self._sampling_error, error)
        kept = read_step(self._setup, plan, 0, time, float(grid[1]))
        kept = without_dust(kept, plan)
        self._amounts, self.time = kept.end, kept.end_time
        return kept

    @property
    def _time_limit(self) -> float | None:
        seconds = self._setup.deadline.seconds
        return None if seconds == math.inf else seconds

    def _grid(self, time: float) -> Floats:
        """Return a window's times: now, the grid points ahead, and the events that count."""
        environment, position = self._setup.environment, time / self._step
        first = math.floor(position + TIME_TOLERANCE) + 1
        last = math.ceil(position - TIME_TOLERANCE) + self._horizon_steps
        grid = np.append(time, tidy(self._step * index for index in range(first, last + 1)))
        # A surprise ends the kept step, so that the cell can react to it at once.
        every = environment.change_times()
        cuts = np.union1d(environment.change_times(foreseen_only=True), every[every < grid[1]])
        return with_cuts(grid, cuts, environment.tolerance)

    def _resolve_horizon(self, horizon: float | str | None) -> float:
        setup = self._setup
        if horizon is None and setup.network.defaults.horizon is not None:
            # The model's horizon was chosen for its own step, so it is fitted to any other.
            steps = math.ceil(setup.network.defaults.horizon / self._step - TIME_TOLERANCE)
            return float(tidy([steps * self._step])[0])
        if horizon is None or (isinstance(horizon, str) and horizon == "auto"):
            network = with_factors(setup.first_network, self._scenarios.slowest())
            start = setup.start[0]
            return horizon_at(network, start, self._step, setup.interface, setup.deadline).horizon
        return _checks.positive(horizon, "horizon, unless it is 'auto',")

    def _robustness(self) -> dict[str, Any]:
        scenarios: Scenarios = self._scenarios
        facts: dict[str, Any] = {
            "selection": scenarios.selection,
            "scenarios": len(scenarios),
            "uncertain_values": len(scenarios.parameters),
        }
        return facts | ({"sampling_error": self._sampling_error} if scenarios.pairs else {})
