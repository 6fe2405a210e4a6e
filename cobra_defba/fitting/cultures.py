"""Experiments made ready to run: their data, their options, and what the parameters edit."""

from __future__ import annotations

import inspect
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _checks
from ..errors import InputError, UnknownIdError
from ..formulation.events import Dilution, Feed
from ..formulation.grid import TIME_TOLERANCE, checked_times
from ..formulation.network import Network, freeze
from ..formulation.parameters import Parameter
from ..formulation.uncertainty import ranges_of
from ..methods.by_name import TIME_COURSES
from ..methods.planning.growth import default_biomass
from ..model import DefbaModel
from ..screens.edits import Edit, apply_edits, edited_events, factor_edits
from ..screens.run import reusable
from .experiment import Experiment, Ranges
from .measurements import Measurements
from .reading.reader import read_measurements
from .space import Space

# The parameters that only a fit has. A reaction with such an id is written "kcat:biomass".
BIOMASS, LAG = "biomass", "lag"
_DEFAULT_STEPS = 40
# A culture grows about e-fold in this share of its time, so such a lag weighs like a factor of e.
_LAG_UNIT = 0.2


@dataclass(frozen=True, eq=False)
class Culture:
    """An experiment in the model's terms.

    Attributes
    ----------
    start : list of Edit
        What turns the given model into this culture's, whose numbers are ``network``.
    targets : dict
        What each parameter changes, by its name in the fit.
    ranges : dict
        The range of each, by the same names.
    """

    name: str
    measurements: Measurements
    options: dict[str, Any]
    start: list[Edit]
    network: Network
    targets: dict[str, Parameter | str]
    ranges: dict[str, tuple[float, float]]
    notes: list[str]

    def edits(self, values: Mapping[str, float]) -> list[Edit]:
        """Return what turns the given model into this culture's, with these parameter values."""
        edits = list(self.start)
        for name, target in self.targets.items():
            if isinstance(target, Parameter):
                edits += factor_edits(self.network, {target: values[name]})
            elif target == LAG:
                edits.append(("lag", "", values[name]))
            else:
                edits += _biomass_edits(self.network, values[name])
        return edits


def cultures_of(
    model: DefbaModel, data: Any, shared: Ranges, options: Mapping[str, Any]
) -> list[Culture]:
    """Check the experiments against a model, which is changed meanwhile."""
    if isinstance(data, Mapping):
        raise InputError(
            "data is a dictionary. Make a DataFrame of columns, and give several experiments as "
            "a list, such as [Experiment(table, name='warm'), ...]."
        )
    listed = data if isinstance(data, list | tuple) else [data]
    if not listed:
        raise InputError("data is an empty list; give at least one table of measurements.")
    cultures: list[Culture] = []
    options = {name: reusable(value) for name, value in options.items()}
    for number, each in enumerate(listed, 1):
        experiment = each if isinstance(each, Experiment) else Experiment(each)
        if (name := experiment.name or str(number)) in [culture.name for culture in cultures]:
            raise InputError(f"Two experiments are named {name!r}; give each its own name.")
        try:
            cultures.append(_culture(model, experiment, name, len(listed) > 1, shared, options))
        except InputError as error:
            if len(listed) == 1:
                raise
            raise type(error)(f"Experiment {name!r}: {error}") from None
    return cultures


def check_keywords(method: str, cultures: Sequence[Culture]) -> None:
    """Refuse an option that the method does not have, and say where it belongs."""
    takes = {name: inspect.signature(run).parameters for name, run in TIME_COURSES.items()}
    for key in (key for each in cultures for key in each.options if key not in takes[method]):
        if key in ("columns", "od_factor"):
            raise InputError(f"Give {key} to read_measurements, and fit what that returns.")
        if other := next((name for name in takes if key in takes[name]), None):
            raise InputError(f"{method} has no option {key!r}; it needs method={other!r}.")
        raise _checks.unknown_id(key, ["parameters", *takes[method]], "option")


def space_of(cultures: Sequence[Culture]) -> Space:
    """Return the parameters of all cultures, each shared one once."""
    rows = {}
    for culture in cultures:
        unit = _LAG_UNIT * culture.measurements.table["time"].max()
        for name, target in culture.targets.items():
            own = (culture.network.lag, unit) if target == LAG else (1.0, 0.0)
            rows[name] = (*culture.ranges[name], *own)
    if not rows:
        raise InputError("There is nothing to fit. Give parameters, such as {'kcats': (0.2, 5)}.")
    if (count := sum(len(culture.measurements.table) for culture in cultures)) <= len(rows):
        raise InputError(
            f"{count} measured values cannot determine {len(rows)} parameters. Fit fewer; "
            "'kcats' is one factor on all kcats, and sensitivity ranks them."
        )
    return Space(list(rows), *np.array(list(rows.values())).T)


def _culture(
    model: DefbaModel,
    experiment: Experiment,
    name: str,
    one_of_several: bool,
    shared: Ranges,
    options: Mapping[str, Any],
) -> Culture:
    start: list[Edit] = [("initial_amount", *pair) for pair in experiment.initial_amounts.items()]
    sizes = {"initial_biomass": experiment.biomass, "volume": experiment.volume}
    start += [(what, "", value) for what, value in sizes.items() if value is not None]
    data = experiment.data
    with model:
        apply_edits(model, start)
        network = freeze(model)
        data = data if isinstance(data, Measurements) else read_measurements(data, model)
    own = {key: reusable(value) for key, value in experiment.options.items()}
    options, end = _with_grid({**options, **own}, network, data)
    data, notes = _until(data, end)
    for key in shared.keys() & experiment.parameters.keys():
        raise InputError(f"{key!r} is both shared and the experiment's own; keep one of the two.")
    targets, ranges = {}, {}
    for target, ends in _ranges(network, {**shared, **experiment.parameters}).items():
        key = target.name if isinstance(target, Parameter) else target
        _check_target(network, options, target, key, ends)
        is_shared = key in shared or (key not in experiment.parameters and "all" in shared)
        key = f"{key}[{name}]" if one_of_several and not is_shared else key
        targets[key], ranges[key] = target, ends
    return Culture(name, data, options, start, network, targets, ranges, notes)


def _with_grid(
    options: dict[str, Any], network: Network, data: Measurements
) -> tuple[dict[str, Any], float]:
    """Return the options with a grid, which by default covers the data, and its end."""
    if not (last := data.table["time"].max()) > 0:
        raise InputError("Nothing was measured after time 0, so there is no course to fit.")
    if options.get("times") is not None:
        return options, float(checked_times(options["times"])[-1])
    end, step = options.get("end_time"), options.get("step")
    end = None if end is None else _checks.positive(end, "end_time")
    if step is None:
        length = end or last
        step = length / math.ceil(
            length / (network.defaults.step or length / _DEFAULT_STEPS) - 1e-9
        )
        step = step if end else network.defaults.step or step
    step = _checks.positive(step, "step")
    end = end or float(f"{max(math.ceil(last / step - TIME_TOLERANCE), 1) * step:.14g}")
    return options | {"end_time": end, "step": step}, end


def _until(data: Measurements, end: float) -> tuple[Measurements, list[str]]:
    """Return the measurements that a run covers, and a note on any others."""
    late = data.table["time"] > end * (1 + 1e-9)
    if not late.any():
        return data, []
    if not (data.table["time"][~late] > 0).any():
        raise InputError(f"Nothing was measured between 0 and {end:g}. Leave out end_time.")
    note = f"{late.sum()} values after the end time, {end:g}, are left out."
    _checks.warn(note)
    return replace(data, table=data.table[~late].reset_index(drop=True)), [note]


def _ranges(network: Network, given: Ranges) -> dict[Parameter | str, tuple[float, float]]:
    """Return the checked range of each parameter, in the user's order."""
    ranges: dict[Parameter | str, tuple[float, float]] = {}
    try:
        others = ranges_of(network, {k: given[k] for k in given if k not in (BIOMASS, LAG)})
    except UnknownIdError as error:
        raise UnknownIdError(
            f"{error} Besides ids, a fit takes 'kcats', 'biomass', 'lag', and names such as "
            "'vmax:ID', 'km:ID' and 'supply:ID'."
        ) from None
    for key, ends in given.items():
        if key in (BIOMASS, LAG):
            ranges[key] = _checks.factor_range(ends, f"The range of {key!r}", zero=key == LAG)
        else:
            ranges |= {p: others[p] for p in others if key in (p.name, "all")}
    return ranges


def _check_target(
    network: Network,
    options: Mapping[str, Any],
    target: Parameter | str,
    name: str,
    ends: tuple[float, float],
) -> None:
    if ends[0] == ends[1]:
        raise InputError(
            f"The range of {name!r} is the single value {ends[0]:g}. Widen it, or set the value "
            "in the model and leave it out of parameters."
        )
    if not isinstance(target, Parameter):
        return
    if not target.positions:
        raise InputError(f"No kcat is left for {name!r} to change; leave it out.")
    if target.field == "supply" and not network.initial[target.positions[0]]:
        raise InputError(
            f"The amount in {name!r} is 0 at the start, so a factor on it would do nothing. "
            "Put a first guess in initial_amounts."
        )
    if target.field == "inflow" and not network.inflow[target.positions[0]]:
        species = network.labels.states[target.positions[0]]
        events = edited_events(options.get("events", ()), [])
        fed = [event.species for event in events if isinstance(event, Feed)]
        fed += [key for event in events if isinstance(event, Dilution) for key in event.medium]
        if species not in fed:
            raise InputError(f"{species!r} is not fed, so a factor on {name!r} would do nothing.")


def _biomass_edits(network: Network, factor: float) -> list[Edit]:
    """Return the edits that scale the start, whether it is stated, balanced or some of each."""
    stated = np.flatnonzero(~network.is_external & (network.initial > 0))
    edits: list[Edit] = [("scale initial_amount", network.labels.states[i], factor) for i in stated]
    whole = ("initial_biomass", "", factor * default_biomass(network))
    if not np.isnan(network.initial).any():
        return [whole]
    return [*edits, whole] if network.initial_biomass or not edits else edits
