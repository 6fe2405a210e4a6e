"""The prediction horizon: how far a receding run must look ahead to grow exponentially."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from types import ModuleType

import numpy as np
from optlang import interface as status
from scipy.optimize import brentq

from .. import _checks
from ..errors import InfeasibleError, InputError
from ..formulation.balanced import exponential_bound, linear_bound
from ..formulation.columns import columns_of
from ..formulation.grid import TIME_TOLERANCE
from ..formulation.network import Network, freeze
from ..formulation.program import Floats, LinearProgram
from ..formulation.regulation import Setting
from ..formulation.scaling import expected_sizes
from ..formulation.slice import build_slice
from ..formulation.uncertainty import ranges_of, with_factors
from ..model import DefbaModel
from ..solution import PredictionHorizon
from ..solvers.base import Deadline
from ..solvers.verified import Solver, interface_named
from .planning.balance import balanced_state
from .planning.failure import Failure, error_for
from .planning.growth import Growth, typical_rate
from .planning.start import starting_amounts

_DOUBLINGS = 2


def prediction_horizon(
    model: DefbaModel,
    *,
    step: float | None = None,
    uncertainty: Mapping[str, tuple[float, float]] | None = None,
    solver: str | ModuleType | None = None,
) -> PredictionHorizon:
    """Work out the horizon that ``horizon="auto"`` uses.

    It is the larger of the contact time, at which exponential growth overtakes the best
    linear growth, and two doubling times.

    Parameters
    ----------
    model : DefbaModel
        The model, with its initial amounts.
    step : float, optional
        Round the horizon up to a multiple of this, in the model's time unit.
    uncertainty : mapping, optional
        Ranges as for ``rdefba``, such as ``model.uncertainty``. The horizon is then that of
        the slowest corner. By default the model's own values count.
    solver : str, optional
        An optlang interface; by default the model's.

    Returns
    -------
    PredictionHorizon
    """
    network = freeze(model)
    step = None if step is None else _checks.positive(step, "step")
    ranges = ranges_of(network, {} if uncertainty is None else uncertainty)
    slowest = {parameter: ends[parameter.more_hurts] for parameter, ends in ranges.items()}
    interface = interface_named(solver or model.problem)
    amounts, _ = starting_amounts(network, network.initial, interface)
    return horizon_at(with_factors(network, slowest), amounts, step, interface, Deadline())


def horizon_at(
    network: Network, amounts: Floats, step: float | None, interface: ModuleType, deadline: Deadline
) -> PredictionHorizon:
    """Compare the two bounds on growth at a state."""
    biomass, unit = float(network.weight @ amounts), typical_rate(network)

    @cache
    def balanced() -> Growth | None:
        with suppress(InfeasibleError):
            return balanced_state(replace(network, initial=amounts), biomass, interface, deadline)
        return None

    now = network
    if (regulation := network.regulation) is not None:
        # A state has no fluxes, so those of balanced growth stand in.
        growth = balanced() if regulation.senses_flux.any() else None
        sides = regulation.sensed(np.append(amounts, biomass), growth.fluxes if growth else None)
        now = network.under(Setting(tuple(sides.tolist())))
    piece = build_slice(now, columns_of([now]))
    sizes = expected_sizes(piece, amounts, biomass, 1 / unit)

    def optimum(bound: Callable[..., LinearProgram]) -> float:
        answer = Solver(interface).solve(bound(piece, sizes, amounts, unit), deadline)
        if answer.optimal or answer.status == status.INFEASIBLE:
            return max(answer.objective, 0.0) if answer.optimal else 0.0
        raise error_for(Failure(answer.status, network, amounts), "The bound on growth")

    slope, rate = optimum(linear_bound), optimum(exponential_bound)
    if rate <= 1e-9 * unit:
        rate = growth.rate if (growth := balanced()) else 0.0
    if rate == 0:
        raise InputError(
            f"{network.labels.model_id!r} cannot grow in its starting medium, so no horizon "
            "follows from its growth rate. Give a horizon, or find the cause with diagnose."
        )
    contact = contact_time(rate, slope, float(network.objective_weight @ amounts))
    horizon = max(contact, _DOUBLINGS * math.log(2) / rate)
    if step is not None:
        horizon = float(f"{step * max(math.ceil(horizon / step - TIME_TOLERANCE), 1):.14g}")
    return PredictionHorizon(
        horizon=horizon, contact_time=contact, growth_rate=rate, linear_slope=slope
    )


def contact_time(rate: float, slope: float, start: float) -> float:
    """Solve start (e^(rate p) - 1) / rate = start p + slope p^2 / 2 for p above 0, or give 0."""
    if start <= 0 or slope <= rate * start * (1 + 1e-6):
        return 0.0
    ratio = slope / (rate * start)

    def lead(x: float) -> float:
        return float((np.expm1(x) - x) / (x * x / 2) - ratio)

    return float(brentq(lead, 1e-6, 700, xtol=1e-14)) / rate
