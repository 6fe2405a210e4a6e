"""The options of a run, checked once, in the one object that travels in their place."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, is_dataclass
from functools import cached_property
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np
from cobra.util.solver import interface_to_str

from ... import _checks
from ...errors import InputError
from ...formulation.environment import Environment
from ...formulation.events import BoundChange, Feed
from ...formulation.grid import TIME_TOLERANCE, checked_times, step_count, tidy, with_cuts
from ...formulation.network import Network, freeze
from ...formulation.objectives import Product
from ...formulation.program import Floats, Mask
from ...formulation.scenarios import Scenarios, corners, listed, worst_of
from ...formulation.schemes import Scheme, scheme_named
from ...formulation.tree import Tree
from ...formulation.uncertainty import plant_factors, ranges_of
from ...solvers.base import Deadline
from ...solvers.verified import interface_named
from .start import starting_amounts

OBJECTIVES = ("biomass_integral", "final_biomass")
# deFBA and sdeFBA are the case of one scenario.
_CERTAIN = {
    "uncertainty": None, "scenarios": None, "weights": None, "max_scenarios": 16, "seed": 0,
    "robust_horizon": 1, "worst_case": False, "plant": None,
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Options:
    """A frozen model with its events, grid, scenarios, aim and way of solving.

    Attributes
    ----------
    times : ndarray
        The grid, with the times of the events. A controller's run has no end, and so just time 0.
    step : float
        The step, or the shortest one of an uneven grid.
    scenarios : Scenarios
        All that were asked for. The ``tree`` has those that the LP needs.
    settings : dict
        The options as plain data, for a solution.
    """

    tree: Tree
    scenarios: Scenarios
    times: Floats
    step: float
    horizon: float | str | None
    objective: str | Product
    discount: float
    parsimonious: bool
    worst_case: bool
    interface: ModuleType
    fast_paths: bool
    gap: float | None
    quick: bool
    deadline: Deadline
    settings: dict[str, Any]

    @property
    def environment(self) -> Environment:
        """The network under the events."""
        return self.tree.environment

    @property
    def scheme(self) -> Scheme:
        """How time is discretised."""
        return self.tree.scheme

    @property
    def network(self) -> Network:
        """The model's own numbers, before any event."""
        return self.environment.base

    @property
    def first_network(self) -> Network:
        """The network in which growth rates are judged."""
        return self.environment.first_network()

    @cached_property
    def start(self) -> tuple[Floats, list[str]]:
        """The amounts at time 0, and notes on where they came from.

        A cycle finds its own composition, so it is given just the medium.
        """
        network, jump = self.network, self.environment.jump(0.0)
        medium = self.environment.after_jump(network.initial, 0.0)
        if "period" in self.settings:
            return np.where(network.is_external, medium, 0.0), []
        given = np.where(network.is_external, medium, network.initial)
        amounts, notes = starting_amounts(self.first_network, given, self.interface, self.deadline)
        return np.where(network.is_external, medium, amounts * (jump.stays if jump else 1)), notes


def checked_options(arguments: Mapping[str, Any]) -> Options:
    """Check the arguments of a method, the model among them, before any solver runs."""
    absent = {"horizon": None, "times": None, "foresight": True}
    given = SimpleNamespace(**{**_CERTAIN, **absent, **arguments})
    network = freeze(given.model)
    times, step, settings = _grid(network, given)
    _check_aim(network, given)
    environment = Environment(network, given.events, TIME_TOLERANCE * step)
    scheme, discount = scheme_named(given.scheme), _checks.non_negative(given.discount, "discount")
    interface = interface_named(given.solver or given.model.problem)
    deadline = Deadline(given.time_limit)
    gap = None if given.gap is None else _checks.fraction(given.gap, "gap")
    scenarios = _scenarios(network, given)
    tree = Tree(
        environment,
        scheme,
        worst_of(scenarios) if given.worst_case else scenarios,
        plant_factors(network, {} if given.plant is None else given.plant),
        _checks.count(given.robust_horizon, "robust_horizon"),
        None if given.foresight else _lasting(environment, given.objective),
    )
    settings |= {name: arguments[name] for name in _CERTAIN if arguments.get(name) is not None}
    settings |= {
        "scheme": scheme.name,
        "objective": given.objective,
        "discount": discount,
        "parsimonious": bool(given.parsimonious),
        "events": environment.events,
        "solver": interface_to_str(interface),
    }
    settings |= ({} if gap is None else {"gap": gap}) | ({"quick": True} if given.quick else {})
    settings |= {} if given.foresight else {"foresight": False}
    return Options(
        tree=tree,
        scenarios=scenarios,
        times=with_cuts(times, environment.change_times(), environment.tolerance),
        step=step,
        horizon=given.horizon,
        objective=given.objective,
        discount=discount,
        parsimonious=bool(given.parsimonious),
        worst_case=bool(given.worst_case) and len(tree.scenarios) > 1,
        interface=interface,
        fast_paths=bool(given.fast_paths),
        gap=gap,
        quick=bool(given.quick),
        deadline=deadline,
        settings=plain_data(settings),
    )


def plain_data(option: Any) -> Any:
    """Return an option as JSON holds it. An event names its type and omits an open end."""
    if is_dataclass(option):
        fields = {name: value for name, value in vars(option).items() if value != math.inf}
        if isinstance(option, Feed):
            # Its rate says all, unless it has a flow.
            fields.pop("concentration", None)
            fields = {name: value for name, value in fields.items() if value or name != "flow"}
        return {"type": type(option).__name__, **plain_data(fields)}
    if isinstance(option, Mapping):
        return {key: plain_data(item) for key, item in option.items()}
    if isinstance(option, Iterable) and not isinstance(option, str):
        return [plain_data(item) for item in option]
    return option.item() if isinstance(option, np.generic) else option


def _grid(network: Network, given: SimpleNamespace) -> tuple[Floats, float, dict[str, Any]]:
    """Return the times, the step, and the settings that give them."""

    def or_default(name: str) -> float:
        value = getattr(given, name)
        if value is None and (value := getattr(network.defaults, name)) is None:
            raise InputError(f"{network.labels.model_id!r} has no default {name}; give {name}.")
        return _checks.positive(value, name)

    def even(name: str, duration: float) -> tuple[Floats, float, dict[str, Any]]:
        step = or_default("step")
        times = tidy(np.linspace(0, duration, step_count(duration, step, name) + 1))
        return times, step, {name: duration, "step": step}

    if "period" in vars(given):
        return even("period", _checks.positive(given.period, "period"))
    if "end_time" not in vars(given):
        return np.zeros(1), or_default("step"), {}
    if given.times is None:
        return even("end_time", or_default("end_time"))
    if given.end_time is not None or given.step is not None:
        raise InputError("Give either times, or end_time and step, not both.")
    times = checked_times(given.times)
    return times, float(np.diff(times).min()), {"times": times}


def _check_aim(network: Network, given: SimpleNamespace) -> None:
    if isinstance(given.objective, Product):
        network.labels.find_state(given.objective.species)
        if given.worst_case:
            raise InputError("worst_case applies to the biomass objectives, not to a Product.")
    else:
        _checks.choice(given.objective, OBJECTIVES, "objective, unless a Product,")
    if given.objective == "final_biomass" and given.discount:
        raise InputError("discount weighs the biomass integral; final_biomass has none.")
    if given.objective != "final_biomass" and not network.objective_weight.any():
        raise InputError("Every objective weight is 0, so there is nothing to maximise.")


def _lasting(environment: Environment, aim: str | Product) -> Mask:
    """Return the externals that a cell with no foresight takes to stay as they are."""
    network = environment.base
    for event in environment.events:
        if event.foreseen and not isinstance(event, BoundChange):
            raise InputError(
                f"With foresight=False the cell foresees no change of its medium, but a "
                f"{type(event).__name__} has foreseen=True. Leave out one of the two."
            )
    lasting = network.is_external.copy()
    if isinstance(aim, Product):
        lasting[network.labels.find_state(aim.species)] = False
    return lasting


def _scenarios(network: Network, given: SimpleNamespace) -> Scenarios:
    if given.scenarios is None:
        ranges = ranges_of(network, {} if given.uncertainty is None else given.uncertainty)
        return corners(ranges, given.weights, given.max_scenarios, given.seed)
    if given.uncertainty is not None:
        raise InputError("Give either uncertainty or scenarios, not both.")
    return listed(network, given.scenarios, given.weights)
