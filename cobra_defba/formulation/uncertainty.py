"""Ranges and factors of uncertain values, and their effect on a network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .. import _checks
from ..errors import InputError
from .network import Network
from .parameters import Parameter, parameters_named

# The fields in which a factor of zero has no meaning.
_POSITIVE = ("kcat", "proportional_bounds", "km", "ki", "kla")
# Beyond this, one scenario's coefficients vanish in the rounding of another's.
_LARGEST_FACTOR = 1e9

Factors = Mapping[Parameter, float]


def ranges_of(
    network: Network, uncertainty: Mapping[str, tuple[float, float]] | None
) -> dict[Parameter, tuple[float, float]]:
    """Return the range of each parameter; by default, the model's own kcat ranges."""
    if uncertainty is None:
        uncertain = np.flatnonzero(~np.isnan(network.kcat_range[0]))
        ids, (low, high) = network.labels.reactions, network.kcat_range
        uncertainty = {ids[index]: (low[index], high[index]) for index in uncertain}
    if not isinstance(uncertainty, Mapping):
        raise InputError(
            f"uncertainty must map names to (low, high) factors, not be {uncertainty!r}. "
            "For every kcat, write {'all': (0.5, 2)}."
        )
    ranges: dict[Parameter, tuple[float, float]] = {}
    for name, parameter in _distinct(network, uncertainty):
        what = f"The range of {name!r}"
        zero = parameter.field not in _POSITIVE
        low, high = _checks.factor_range(uncertainty[name], what, zero=zero)
        ranges[parameter] = _moderate(low, name), _moderate(high, name)
    return ranges


def factors_of(network: Network, factors: Mapping[str, float]) -> Factors:
    """Return one scenario's factors by parameter."""
    if not isinstance(factors, Mapping):
        raise InputError(f"A scenario must map names to factors, not be {factors!r}.")
    checked = {}
    for name, parameter in _distinct(network, factors):
        check = _checks.positive if parameter.field in _POSITIVE else _checks.non_negative
        checked[parameter] = _moderate(check(factors[name], f"The factor on {name!r}"), name)
    return checked


def plant_factors(network: Network, plant: Mapping[str, float]) -> Factors:
    """Return the real culture's factors, which must be on values that move its state."""
    factors = factors_of(network, plant)
    for parameter in factors:
        if not parameter.moves_the_state:
            raise InputError(
                f"plant names {parameter.name!r}, but kcats, uptake limits and maintenance only "
                "limit fluxes and move no state. To test other kcats, use check_kcats."
            )
        if parameter.field == "supply":
            raise InputError(
                f"plant names {parameter.name!r}, but a supply is doubt about the real amount, "
                "not a change of it. Set model.initial_amounts instead."
            )
    return factors


def with_factors(network: Network, factors: Factors) -> Network:
    """Return the network of one scenario."""
    names = {parameter.field for parameter in factors}
    if network.kla.any() and names & {"kla", "inflow", "decay"}:
        return _with_gases(network, factors)
    fields = {name: getattr(network, name).copy() for name in names}
    for parameter, factor in factors.items():
        values = fields[parameter.field]
        if parameter.row < 0:
            values[..., list(parameter.positions)] *= factor
        else:
            for position in parameter.positions:
                values[parameter.row, position] *= factor
    return replace(network, **fields)


def _with_gases(network: Network, factors: Factors) -> Network:
    """Keep the transfer of a gas apart from its own feed and decay, which hold it too."""
    on_kla = np.ones(len(network.kla))
    for parameter in (parameter for parameter in factors if parameter.field == "kla"):
        on_kla[list(parameter.positions)] = factors[parameter]
    kla, gassing, volume = on_kla * network.kla, on_kla * network.gassing, network.volume
    inflow, decay = network.inflow - volume * network.gassing, network.decay - network.kla
    own = with_factors(replace(network, inflow=inflow, decay=decay, kla=0 * kla), factors)
    inflow, decay = own.inflow.clip(0) + volume * gassing, own.decay + kla
    return replace(own, inflow=inflow, decay=decay, kla=kla, gassing=gassing)


def _moderate(factor: float, name: str) -> float:
    if factor and not 1 / _LARGEST_FACTOR <= factor <= _LARGEST_FACTOR:
        raise InputError(
            f"The factor {factor:g} on {name!r} is not from {1 / _LARGEST_FACTOR:g} to "
            f"{_LARGEST_FACTOR:g}. Give a factor on the model's value, not the value itself."
        )
    return factor


def _distinct(network: Network, given: Mapping[str, object]) -> list[tuple[str, Parameter]]:
    """Pair names with parameters. "all" and "kcats" leave out those with a name of their own."""
    pairs = [(name, p) for name in given for p in parameters_named(network, name)]
    owners: dict[tuple[str, int, int], str] = {}
    distinct = []
    for name, parameter in sorted(pairs, key=lambda pair: (pair[0] == "kcats", pair[0] == "all")):
        if name == "kcats" and "all" not in given:
            free = (p for p in parameter.positions if ("kcat", -1, p) not in owners)
            parameter = replace(parameter, positions=tuple(free))
        entries = [(parameter.field, parameter.row, position) for position in parameter.positions]
        rival = next((owners[entry] for entry in entries if entry in owners), None)
        if rival is None:
            owners |= dict.fromkeys(entries, name)
            distinct.append((name, parameter))
        elif name != "all":
            raise InputError(f"{rival!r} and {name!r} name the same value; keep one of them.")
    return distinct
