"""Checks that need no LP: bounds that contradict each other, quotas at the start, the step."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .._checks import listing
from ..formulation.network import Network
from ..formulation.program import Floats
from ..formulation.schemes import Scheme
from .findings import Finding

_MOST_OF_A_KIND = 5
# Printed amounts are rounded, and the first step mends so small a breach.
_QUOTA_TOLERANCE = 1e-3
_LARGEST_ERROR_IN_A_STEP = 0.1


def conflicting_bounds(
    network: Network, biomass: float | None, when: str = ""
) -> Iterator[Finding]:
    """Report reactions whose own limits leave no flux; with no biomass, at any biomass."""
    catalysed, mass = network.enzyme >= 0, 1.0 if biomass is None else biomass
    lows = {
        "its lower bound": network.bounds[0],
        "its lower bound per biomass": network.proportional_bounds[0] * mass,
        "its maintenance": np.where(network.maintenance > 0, network.maintenance * mass, -np.inf),
        "its backward kcat of 0": np.where(catalysed & (network.kcat[1] == 0), 0.0, -np.inf),
    }
    highs = {
        "its upper bound": network.bounds[1],
        "its upper bound per biomass": network.proportional_bounds[1] * mass,
        "its forward kcat of 0": np.where(catalysed & (network.kcat[0] == 0), 0.0, np.inf),
    }
    low, high = np.array(list(lows.values())), np.array(list(highs.values()))
    if biomass is None:
        # Of an absolute bound only the sign is then certain to matter.
        low[0] = np.where(low[0] >= 0, np.minimum(low[0], 1e-300), -np.inf)
        high[0] = np.where(high[0] <= 0, np.maximum(high[0], -1e-300), np.inf)
    least, most = low.max(axis=0), high.min(axis=0)
    crossed = (least > most) & ~np.isclose(least, most, rtol=1e-9, atol=0)
    for index in np.flatnonzero(crossed)[:_MOST_OF_A_KIND]:
        floor, cap = list(lows)[low[:, index].argmax()], list(highs)[high[:, index].argmin()]
        name = network.labels.reactions[index]
        yield Finding(
            "conflicting_bounds",
            (name,),
            f"No flux suits {name}{when}: {floor} asks for at least {lows[floor][index]:.4g}, but "
            f"{cap} allows at most {highs[cap][index]:.4g} (at a biomass of {mass:.4g}). "
            "Change one of the two.",
        )


def broken_quotas(network: Network, amounts: Floats) -> Iterator[Finding]:
    """Report starting shares of the biomass that are under a quota or over a max_fraction."""
    shares = network.weight * amounts / (network.weight @ amounts)
    under = shares < network.quota * (1 - _QUOTA_TOLERANCE)
    over = shares > network.max_fraction * (1 + _QUOTA_TOLERANCE)
    for index in np.flatnonzero(under | over)[:_MOST_OF_A_KIND]:
        name = network.labels.states[index]
        limit = f"under its quota of {network.quota[index]:.2%}"
        if over[index]:
            limit = f"over its max_fraction of {network.max_fraction[index]:.2%}"
        yield Finding(
            "quota_broken",
            (name,),
            f"{name} starts at {shares[index]:.2%} of the biomass, {limit}. The limit holds from "
            "the end of the first step, so the cell must mend this at once. Change the initial "
            "amounts, or set them to None to start from balanced growth.",
        )


def step_against_decay(network: Network, step: float, scheme: Scheme) -> Iterator[Finding]:
    """Report a step in which the scheme turns a decaying amount negative."""
    # A gas follows its exact solution within a step.
    loss = np.where(network.kla > 0, 0.0, network.decay) + network.dilution
    fastest = float(loss.max())
    if fastest * step > 1 and scheme.survival(fastest * step) < -1e-12:
        names = [network.labels.states[index] for index in np.flatnonzero(loss == fastest)]
        yield Finding(
            "step_too_long",
            tuple(names),
            f"The step {step:g} is too long for the decay of {listing(names)} at the rate "
            f"{fastest:g}: the {scheme.name} scheme would make a negative amount. "
            f"Use a step of at most {1 / fastest:.3g}.",
        )


def step_against_growth(rate: float, step: float, scheme: Scheme) -> Iterator[Finding]:
    """Report a step in which the scheme misjudges growth at this rate by over a tenth."""
    trials = np.linspace(0, min(rate * step, 50), 51)[1:]
    # Past its pole a scheme's growth factor can be right by chance, so shorter steps count too.
    if all(abs(_growth_error(scheme, z)) <= _LARGEST_ERROR_IN_A_STEP for z in trials):
        return
    error = _growth_error(scheme, trials[-1])
    fault = f"{'over' if error > 0 else 'under'}states growth by {abs(error):.0%} in each step"
    if not -1 < error < 10 or (error < 0 and scheme.name not in ("euler", "damped")):
        fault = "no longer follows growth at all"
    yield Finding(
        "step_too_long",
        (),
        f"The step {step:g} is too long for growth at the rate {rate:.4g}, which doubles the "
        f"biomass in {math.log(2) / rate:.3g}: the {scheme.name} scheme {fault}. "
        f"Use a step of about {0.2 / rate:.2g} or less.",
    )


def _growth_error(scheme: Scheme, growth: float) -> float:
    """Return the relative error of one step of dx/dt = x, of length ``growth``."""
    return scheme.factor(growth) / math.exp(growth) - 1
