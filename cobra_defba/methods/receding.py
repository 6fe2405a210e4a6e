"""sdeFBA and rdeFBA: one receding-horizon loop, with one scenario or many."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from types import ModuleType
from typing import Any

from optlang import interface as status

from .. import _checks
from ..errors import InputError, RunInterrupted, SolveError
from ..formulation.events import Event
from ..formulation.network import Network, check_model, freeze
from ..formulation.objectives import Product
from ..model import DefbaModel
from ..solution import Solution
from ..solution.solution import METHOD_NAMES
from .controller import Controller, Ranges
from .planning.readback import KeptStep, assemble
from .progress import progress_bar
from .setup import even_times, plain_data, time_setting


def sdefba(
    model: DefbaModel,
    *,
    end_time: float | None = None,
    step: float | None = None,
    horizon: float | str | None = None,
    scheme: str = "midpoint",
    events: Iterable[Event] = (),
    objective: str | Product = "biomass_integral",
    discount: float = 0.0,
    parsimonious: bool = False,
    solver: str | ModuleType | None = None,
    fast_paths: bool = True,
    time_limit: float | None = None,
    progress: bool = True,
) -> Solution:
    """Follow a cell that plans over a horizon, takes the first step, and plans again.

    Parameters
    ----------
    model : DefbaModel
        The model. It is not changed.
    end_time, step : float, optional
        In the model's time unit; by default ``model.defaults``.
    horizon : float or "auto", optional
        How far the cell looks ahead, also past the end time; a multiple of the step. "auto"
        asks ``prediction_horizon``. By default the model's horizon, or else "auto".
    events : sequence of Feed, Bolus, MediumShift, Dilution or BoundChange
        Changes of the environment; each is a surprise unless it is ``foreseen``.
    scheme, objective, discount, parsimonious, solver, fast_paths, time_limit, progress
        As for ``defba``. The aim applies to each window.

    Returns
    -------
    Solution
        Its ``objective_value`` is that of the kept steps from 0 to the end time.

    Raises
    ------
    InfeasibleError, UnboundedError, TimeLimitError, NumericalError, RunInterrupted
        With the steps so far, if there are any, as ``partial``.
    """
    return _recede(
        "sdefba",
        model,
        end_time,
        progress,
        {},
        step=step,
        horizon=horizon,
        scheme=scheme,
        events=events,
        objective=objective,
        discount=discount,
        parsimonious=parsimonious,
        solver=solver,
        fast_paths=fast_paths,
        time_limit=time_limit,
    )


def rdefba(
    model: DefbaModel,
    *,
    end_time: float | None = None,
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
    **options: Any,
) -> Solution:
    """Follow a cell whose every step must work whichever way the uncertain values lie.

    Parameters
    ----------
    model : DefbaModel
        The model. It is not changed.
    end_time, step, horizon
        As for ``sdefba``; "auto" takes the horizon of the slowest corner.
    uncertainty : mapping, optional
        (low, high) factors by name; by default ``model.uncertainty``. A name is a reaction's
        id (its kcats), an enzyme's id (one factor on all its kcats), "all" (each remaining
        kcat on its own), or one of "kcat:REACTION", "enzyme:ENZYME", "maintenance:REACTION",
        "degradation:SPECIES", "stoichiometry:REACTION:SPECIES", "feed:EXTERNAL" and
        "supply:EXTERNAL".
    scenarios : sequence of mapping, optional
        Your own scenarios in place of the corners: each gives factors by name.
    weights : sequence of float, optional
        One for each scenario; equal by default. Corners are ordered as ``itertools.product``
        orders the (low, high) pairs.
    max_scenarios : int
        With more corners than this, a balanced sample of this many is drawn, and the slowest
        corner is added for feasibility. ``Solution.robustness`` says which was done.
    seed : int
        Seed of that sample.
    robust_horizon : int
        The number of steps in which the scenario tree branches.
    worst_case : bool
        Maximise the worst scenario's objective instead of the weighted sum.
    plant : mapping, optional
        The real culture's factors on values that move the state (degradation, stoichiometry,
        feed); by default all 1.
    **options
        The other options of ``sdefba``.

    Returns
    -------
    Solution

    Raises
    ------
    InfeasibleError, UnboundedError, TimeLimitError, NumericalError, RunInterrupted
        With the steps so far, if there are any, as ``partial``.
    """
    for name in options.keys() - (sdefba.__kwdefaults__ or {}).keys():
        raise TypeError(f"rdefba() got an unexpected keyword argument {name!r}")
    if uncertainty is None and scenarios is None:
        check_model(model)
        uncertainty = dict(model.uncertainty)
        if not uncertainty:
            raise InputError(
                f"{model.id!r} states no uncertainty. Give ranges of factors, such as "
                "uncertainty={'all': (0.5, 2)}, or use sdefba."
            )
    robust = {
        "uncertainty": uncertainty,
        "scenarios": scenarios,
        "weights": weights,
        "max_scenarios": max_scenarios,
        "seed": seed,
        "robust_horizon": robust_horizon,
        "worst_case": worst_case,
        "plant": plant,
    }
    progress = options.pop("progress", True)
    return _recede(
        "rdefba", model, end_time, progress, robust, step=step, horizon=horizon, **options
    )


def _recede(
    method: str,
    model: DefbaModel,
    end_time: float | None,
    progress: bool,
    robust: dict[str, Any],
    **options: Any,
) -> Solution:
    network = freeze(model)
    end_time = time_setting(network, "end_time", end_time)
    step = time_setting(network, "step", options["step"])
    times = even_times(end_time, step)
    controller = Controller(model, **robust, **options)
    setup = controller._setup
    settings = {"end_time": end_time, "step": step, "horizon": controller.horizon}
    settings |= {name: plain_data(value) for name, value in robust.items() if value is not None}
    kept: list[KeptStep] = []

    def so_far(word: str) -> Solution:
        robustness = controller._robustness() if robust else None
        return assemble(setup, kept, method, settings, status=word, robustness=robustness)

    try:
        with progress_bar(METHOD_NAMES[method], len(setup.grid(times)) - 1, progress) as advance:
            while controller.time < end_time - setup.environment.tolerance:
                state, time = controller._amounts, controller.time
                kept.append(controller._advance(state, time, setup.deadline))
                advance()
    except SolveError as error:
        error.partial = so_far(error.status) if kept else None
        raise
    except KeyboardInterrupt:
        stop = RunInterrupted(f"Stopped after {len(kept)} steps, which are kept in .partial.")
        stop.partial = so_far(status.ABORTED) if kept else None
        raise stop from None
    solution = so_far(status.OPTIMAL)
    if isinstance(setup.objective, Product):
        solution.notes.extend(_postponed(setup.objective.species, network, kept))
    return solution


def _postponed(product: str, network: Network, kept: list[KeptStep]) -> list[str]:
    """Warn if every window planned to grow first and to make the product later."""
    yields = network.change[[network.labels.find_state(product)]]
    if any((yields @ step.fluxes)[0] > 0 for step in kept):
        return []
    note = (
        f"No {product} was made. If the cell can make it, each window has put that off to its "
        "end, which a receding run never reaches. Use defba, or a lower growth_share."
    )
    _checks.warn(note)
    return [note]
