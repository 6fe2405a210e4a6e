"""sdeFBA and rdeFBA: one receding-horizon loop, with one scenario or many."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from types import ModuleType
from typing import Any

from .. import _checks
from ..errors import InputError
from ..formulation.events import Event
from ..formulation.network import Network, check_model
from ..formulation.objectives import Product
from ..model import DefbaModel
from ..solution import Solution
from ..solution.solution import METHOD_NAMES
from .controller import Ranges
from .planning.assembly import assemble, keeping_the_steps
from .planning.options import Options, checked_options
from .planning.readback import KeptStep
from .progress import run_progress
from .sliding_window import SlidingWindow


def sdefba(
    model: DefbaModel,
    *,
    end_time: float | None = None,
    step: float | None = None,
    horizon: float | str | None = None,
    foresight: bool = True,
    scheme: str = "midpoint",
    events: Iterable[Event] = (),
    objective: str | Product = "biomass_integral",
    discount: float = 0.0,
    parsimonious: bool = False,
    solver: str | ModuleType | None = None,
    fast_paths: bool = True,
    gap: float | None = None,
    quick: bool = False,
    time_limit: float | None = None,
    progress: bool = True,
) -> Solution:
    """Follow a cell that plans over a horizon, takes the first step, and plans again.

    Switches go by the amounts at the start of each step, and by that step's own fluxes.

    Parameters
    ----------
    model : DefbaModel
        The model. It is not changed.
    end_time, step : float, optional
        In the model's time unit; by default ``model.defaults``.
    horizon : float or "auto", optional
        How far the cell looks ahead, also past the end time; a multiple of the step. "auto"
        asks ``prediction_horizon``. By default the model's horizon, or else "auto".
    foresight : bool
        If False, the cell senses what is in the medium, but plans as if that would last. It
        learns of a depletion when it comes.
    events : sequence of Feed, Bolus, Sample, MediumShift, Dilution or BoundChange
        Changes of the environment; each is a surprise unless it is ``foreseen``.
    scheme, objective, discount, parsimonious, solver, fast_paths, gap, quick
        As for ``defba``. The aim and the gap apply to each window. A quick run also looks
        ahead in ever longer steps.
    time_limit, progress
        As for ``defba``.

    Returns
    -------
    Solution
        Its ``objective_value`` is that of the kept steps from 0 to the end time.

    Raises
    ------
    InfeasibleError, UnboundedError, TimeLimitError, NumericalError, RunInterrupted
        With the steps so far, if there are any, as ``partial``.
    """
    return _recede("sdefba", checked_options(locals()), progress)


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
        kcat on its own), "kcats" (one factor on those), or one of "kcat:REACTION",
        "enzyme:ENZYME", "maintenance:REACTION", "degradation:SPECIES",
        "stoichiometry:REACTION:SPECIES", "feed:EXTERNAL", "supply:EXTERNAL", "kla:EXTERNAL",
        "vmax:UPTAKE", "km:UPTAKE" and "ki:UPTAKE:INHIBITOR". An uptake is named by its reaction
        or its substrate.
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
    arguments, defaults = dict(locals()), sdefba.__kwdefaults__ or {}
    for name in options.keys() - defaults.keys():
        raise TypeError(f"rdefba() got an unexpected keyword argument {name!r}")
    arguments = defaults | options | arguments
    if uncertainty is None and scenarios is None:
        check_model(model)
        arguments["uncertainty"] = dict(model.uncertainty)
        if not arguments["uncertainty"]:
            raise InputError(
                f"{model.id!r} states no uncertainty. Give ranges of factors, such as "
                "uncertainty={'all': (0.5, 2)}, or use sdefba."
            )
    return _recede("rdefba", checked_options(arguments), arguments["progress"])


def _recede(method: str, options: Options, progress: bool) -> Solution:
    window, kept = SlidingWindow(options), list[KeptStep]()

    facts: dict[str, Any] = {"horizon": window.horizon}
    if method == "rdefba":
        facts["robustness"] = window.robustness
    label, count = METHOD_NAMES[method], len(options.times) - 1
    with (
        keeping_the_steps(options, method, lambda: kept, **facts),
        run_progress(label, count, progress, hint=not options.quick) as advance,
    ):
        while window.time < options.times[-1] - options.environment.tolerance:
            kept.append(window.advance(window.amounts, window.time, options.deadline))
            advance("")
    solution = assemble(options, kept, method, **facts)
    if isinstance(options.objective, Product):
        solution.notes.extend(_postponed(options.objective.species, options.network, kept))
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
