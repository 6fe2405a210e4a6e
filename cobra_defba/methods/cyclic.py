"""Cyclic growth: conditional flux balance analysis."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np

from .. import _checks
from ..errors import InputError
from ..formulation.cycle import TimedQuota
from ..formulation.events import Bolus, Event, Feed, MediumShift, Sample
from ..formulation.grid import with_cuts
from ..formulation.tree import checked_steps
from ..model import DefbaModel
from ..solution import Solution
from ..solution.solution import CYCLIC
from .planning.assembly import assemble
from .planning.course import read_course
from .planning.growth import default_biomass
from .planning.options import Options, checked_options
from .planning.periodic import CyclePlanner
from .progress import progress_bar

# The search has no other aim than the factor, and solves each LP whole.
_FIXED = {
    "objective": "final_biomass", "discount": 0.0, "fast_paths": False, "gap": None, "quick": False,
}  # fmt: skip
# A cycle that loses no more than this share of its factor to haste is still optimal.
_OPTIMAL_WITHIN = 1e-4


def cyclic_growth(
    model: DefbaModel,
    *,
    period: float,
    step: float | None = None,
    events: Iterable[Event] = (),
    biomass: float | None = None,
    quotas: Iterable[tuple[str, float, float | tuple[float, float]]] = (),
    scheme: str = "midpoint",
    parsimonious: bool = False,
    solver: str | ModuleType | None = None,
    time_limit: float | None = None,
    progress: bool = True,
) -> Solution:
    """Find the largest factor by which a cell can grow in each period of a cycle.

    Every macromolecule ends the period at that factor times its start. The starting composition
    is free. Each period starts with the same biomass in the model's starting medium, as after a
    transfer. Of the courses with that factor, the one with the largest integral of mass is taken.
    A cell that starves when its food runs out eats without delay, and ``gap`` is what that costs.

    Parameters
    ----------
    model : DefbaModel
        The model, with no switches and no lag. It is not changed.
    period : float
        The length of the cycle, in the model's time unit.
    step : float, optional
        It must divide the period; by default that of ``model.defaults``.
    events : sequence of Feed, Bolus, MediumShift, Dilution or BoundChange
        What happens in each period, from time 0 to just before its end. A feed has no flow.
    biomass : float, optional
        The mass at the start of the period. By default the model's initial biomass, or 1.
    quotas : sequence of (str, float, float or pair of float)
        A macromolecule, a time in the period, and its least share of the biomass at that time,
        or its least and its largest. The model's own quotas hold throughout.
    scheme : {"midpoint", "damped", "euler", "radau2", "radau3"}
        How time is discretised, as in ``defba``.
    parsimonious : bool
        Among the best courses, take the one with the least total flux.
    solver : str, optional
        An optlang interface such as "glpk" or "hybrid" (HiGHS); by default the model's.
    time_limit : float, optional
        Seconds for the whole call.
    progress : bool
        Show progress on a terminal or in a notebook.

    Returns
    -------
    Solution
        One period. Its ``growth_factor``, which is also its ``objective_value``, is under 1 if
        the cell shrinks or is washed out.

    Raises
    ------
    InfeasibleError
        If no cell can repeat its composition, at any factor.
    UnboundedError, TimeLimitError, NumericalError
        If there is no verified optimum.
    """
    options = checked_options(locals() | _FIXED)
    _check_repeats(options)
    network = options.network
    mass = default_biomass(network) if biomass is None else _checks.positive(biomass, "biomass")
    timed = _checked_quotas(options, quotas)
    cuts = np.array([quota.time for quota in timed])
    times = with_cuts(options.times, cuts, options.environment.tolerance)
    settings = {k: v for k, v in options.settings.items() if k not in _FIXED} | {"biomass": mass}
    settings["quotas"] = [
        [network.labels.states[q.state], q.time, [q.least, q.most]] for q in timed
    ]
    options = replace(options, times=times, settings=settings)
    with progress_bar("cyclic growth", None, progress) as advance, options.deadline.enforced():
        steps = checked_steps(options.tree, times)
        planner = CyclePlanner(options, steps, mass, timed, lambda x: advance(f"factor {x:.6g}"))
        plan = planner.plan()
        solution = assemble(options, read_course(options, plan, times), CYCLIC)
    status, notes = solution.status, solution.notes + _idle_warnings(solution, planner.waits)
    if status == "optimal" and solution.gap == math.inf:
        status = "feasible"
        notes.append("This cycle meets every constraint, but is not proven the best.")
    if _OPTIMAL_WITHIN < solution.gap < math.inf:
        status = "feasible"
        notes.append(
            "The cell eats without delay. One that put off its growth, to save upkeep or food, "
            f"would have a factor up to {solution.gap:.2%} larger."
        )
    if not planner.is_soonest:
        notes.append("Other courses may have the same factor, and this is an arbitrary one.")
    if planner.unspent:
        notes.append(
            f"The cell burns biomass though it has {_checks.listing(planner.unspent)} left. It "
            "spends a store only where that raises the factor, as under a fast starvation_decay, "
            "and only as far as each max_fraction lets the other shares rise."
        )
    return replace(
        solution,
        status=status,
        objective_value=plan.objective_value,
        residual=float(plan.answer.residuals.max()),
        notes=notes,
    )


def _check_repeats(options: Options) -> None:
    """Refuse what cannot be the same in every period."""
    network, period = options.network, options.times[-1]
    name = network.labels.model_id
    if network.regulation is not None:
        raise InputError(
            f"cyclic_growth cannot follow switches, and {name!r} has "
            f"{_checks.listing(network.regulation.names)}. Remove them with remove_switch, or read "
            "the file with ignore_regulation=True. A BoundChange can set their bounds by the clock."
        )
    if network.lag:
        raise InputError(
            f"A cycle has no inoculum, but {name!r} has a lag of {network.lag:g}. Set it to 0."
        )
    for event in options.environment.events:
        if isinstance(event, Sample):
            raise InputError("A Sample changes the volume, which a cycle keeps. Use a Dilution.")
        if isinstance(event, Feed) and event.flow:
            raise InputError(
                f"The flow of the Feed of {event.species!r} changes the volume, which a cycle "
                "keeps. Give it a rate alone, or use a Dilution."
            )
        start = event.time if isinstance(event, Bolus | MediumShift) else event.start
        if start >= period - options.environment.tolerance:
            raise InputError(
                f"The {type(event).__name__} at time {start:g} is not within the period of "
                f"{period:g}. Events repeat, so give it at time {start % period:g}."
            )
        end = getattr(event, "end", math.inf)
        if period + options.environment.tolerance < end < math.inf:
            raise InputError(
                f"The {type(event).__name__} from time {start:g} to {end:g} runs past the period "
                f"of {period:g}. End it there, and give what is left as another from time 0."
            )


def _checked_quotas(options: Options, quotas: Any) -> list[TimedQuota]:
    network, period, timed = options.network, options.times[-1], []
    form = 'quotas takes a list of (macromolecule, time, share), such as [("glycogen", 12, 0.2)]'
    for entry in quotas if isinstance(quotas, Iterable) else [quotas]:
        if not isinstance(entry, tuple | list) or len(entry) != 3:
            raise InputError(f"{form}, not {quotas!r}.")
        name, time, share = entry
        name = name.id if hasattr(name, "id") else name
        state, what = network.labels.find_state(name), f"The quota of {name!r}"
        if not network.weight[state]:
            raise InputError(f"{what} is a share of the biomass, in which it has no weight.")
        time = _checks.non_negative(time, f"{what}: its time")
        if time > period + options.environment.tolerance:
            raise InputError(f"{what} at time {time:g} is not within the period of {period:g}.")
        pair = share if isinstance(share, tuple | list) else (_checks.fraction(share, what), 1)
        least, most = (_checks.fraction(end, what) for end in _checks.interval(pair, what))
        timed.append(TimedQuota(state, time, least, most))
    return timed


def _idle_warnings(solution: Solution, waits: bool) -> list[str]:
    """Warn of a cell that makes nothing, or that waits to make it, since its course says little."""
    made = (solution.fluxes * solution.reactions["mass_change"]).clip(lower=0).sum(axis=1)
    if made @ np.diff(solution.amounts.index) <= 1e-9 * solution.biomass.iloc[0]:
        note = (
            "No cell grows in this cycle. The composition is just one that lasts, and may have no "
            "enzymes. Check that the medium or the events give it food."
        )
    elif waits:
        note = (
            "The cell idles with food at hand. The food limits the factor, and the later the cell "
            "grows, the less it loses to upkeep. Trust the factor, not the timing. Shorten the "
            "period, end the feast with a BoundChange or a MediumShift, or use defba for a cell "
            "that eats at once."
        )
    else:
        return []
    _checks.warn(note)
    return [note]
