"""The scenarios of a robust run: all corners of a box, a sample of them, or the user's own."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.linalg import hadamard

from .. import _checks
from ..errors import InputError, LimitError
from .network import Network
from .parameters import Parameter
from .program import Floats, Ints
from .uncertainty import Factors, factors_of

MAX_SCENARIOS = 4096
Ranges = Mapping[Parameter, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Factors and weights (which sum to 1) of each scenario, and how they were chosen.

    A sample is ``pairs`` corners, their opposites in the same order, and the slowest corner.
    It is ``tied`` if it has so many values that some must rise and fall together throughout.
    """

    factors: Sequence[Factors] = ({},)
    weights: Floats = field(default_factory=lambda: np.ones(1))
    selection: str = "nominal"
    pairs: int = 0
    tied: bool = False

    def __len__(self) -> int:
        return len(self.factors)

    @property
    def parameters(self) -> list[Parameter]:
        """Every parameter that some scenario sets."""
        return list(dict.fromkeys(p for factors in self.factors for p in factors))

    def slowest(self) -> Factors:
        """Return the least favourable factor of each parameter over all scenarios."""
        return {
            p: (max if p.more_hurts else min)(factors.get(p, 1.0) for factors in self.factors)
            for p in self.parameters
        }

    def sampling_error(self, values: Floats) -> float:
        """Return the relative standard error of the mean of one value for each scenario."""
        values = values[: 2 * self.pairs]
        means = values.reshape(2, self.pairs).mean(axis=0)
        error = means.std(ddof=1) / np.sqrt(self.pairs)
        if self.tied:
            # The joint effect of tied values shifts every pair alike, and shows only within them.
            error = max(error, values.std(ddof=1) / np.sqrt(len(values)))
        return float(error / abs(means.mean())) if error else 0.0


def corners(ranges: Ranges, weights: Sequence[float] | None, most: int, seed: int) -> Scenarios:
    """Return every corner if there are at most ``most``, or else a balanced sample."""
    _check_count(_checks.count(most, "max_scenarios", least=4))
    _checks.count(seed, "seed", least=0)
    ends = [dict.fromkeys(pair) for pair in ranges.values()]
    varying = sum(len(values) == 2 for values in ends)
    if varying < most.bit_length():
        factors = [dict(zip(ranges, corner, strict=True)) for corner in itertools.product(*ends)]
        return Scenarios(factors, _normalised(weights, len(factors)), "corners")
    if weights is not None:
        raise InputError(
            f"weights need all 2^{varying} corners, and max_scenarios is {most}. "
            "Raise max_scenarios, or list scenarios of your own."
        )
    # With its opposite beside each corner, every value is low in exactly half of the sample.
    pairs = most // 2
    random = np.random.default_rng(seed)
    drawn = _spread_corners(pairs, len(ranges), random)
    _untie(drawn, [index for index, values in enumerate(ends) if len(values) == 2], random)
    slowest = [[int(parameter.more_hurts) for parameter in ranges]]
    factors = [
        {parameter: ranges[parameter][end] for parameter, end in zip(ranges, row, strict=True)}
        for row in np.vstack([drawn, 1 - drawn, slowest])
    ]
    shares = np.append(np.full(2 * pairs, 0.5 / pairs), 0.0)
    return Scenarios(factors, shares, "sample", pairs, tied=varying > 2 ** (pairs - 1))


def listed(
    network: Network, scenarios: Sequence[Mapping[str, float]], weights: Sequence[float] | None
) -> Scenarios:
    """Return the user's own scenarios."""
    if not isinstance(scenarios, Sequence) or not scenarios:
        raise InputError("scenarios must be a list with at least one mapping of names to factors.")
    _check_count(len(scenarios))
    factors = [factors_of(network, scenario) for scenario in scenarios]
    return Scenarios(factors, _normalised(weights, len(factors)), "listed")


def state_factors(factors: Factors) -> frozenset[tuple[Parameter, float]]:
    """Return the factors that sit in equalities. Scenarios that agree in them move alike."""
    return frozenset((p, value) for p, value in factors.items() if p.moves_the_state and value != 1)


def including(scenarios: Scenarios, plant: Factors) -> Scenarios:
    """Make sure that some scenario moves the state as the real culture does."""
    moves = state_factors(plant)
    slow = {p: value for p, value in scenarios.slowest().items() if not p.moves_the_state}
    alike = [factors for factors in scenarios.factors if state_factors(factors) == moves]
    # A sample may hold such scenarios by chance, but not the one that carries the guarantee.
    if any(not scenarios.pairs or slow.items() <= factors.items() for factors in alike):
        return scenarios
    extended = replace(scenarios, factors=[*scenarios.factors, slow | dict(moves)])
    # Fluxes that are not shared would be arbitrary in a scenario that counted for nothing.
    own_fluxes = any(parameter.field == "balance" for parameter in extended.parameters)
    weights = np.append(scenarios.weights, 1 / len(scenarios) if own_fluxes else 0.0)
    return replace(extended, weights=weights / weights.sum())


def worst_of(scenarios: Scenarios) -> Scenarios:
    """Keep only the slowest scenario if it is one of them and certainly the worst."""
    slowest = scenarios.slowest()
    if any(parameter.moves_the_state for parameter in slowest):
        return scenarios
    present = any(all(f.get(p, 1.0) == slowest[p] for p in slowest) for f in scenarios.factors)
    return Scenarios([slowest]) if present else scenarios


def _spread_corners(count: int, values: int, rng: np.random.Generator) -> Ints:
    """Draw corners, as rows of 0 and 1, among which any two values are nearly uncorrelated.

    The columns of a Hadamard matrix are orthogonal; random signs make every corner as likely.
    """
    size = 1 << (count - 1).bit_length()
    blocks = [
        rng.permutation(rng.permutation(hadamard(size))[:count], axis=1)
        for _ in range(0, values, size)
    ]
    return (np.hstack(blocks)[:, :values] * rng.choice([-1, 1], values) + 1) // 2


def _untie(corners: Ints, values: Sequence[int], rng: np.random.Generator) -> None:
    """Redraw each value that copies or mirrors an earlier one, while unused patterns are left."""
    count, used = len(corners), set[bytes]()
    for value in values:
        if len(used) == 2 ** (count - 1):
            used.clear()
        while (pattern := (corners[:, value] ^ corners[0, value]).tobytes()) in used:
            corners[:, value] = rng.integers(2, size=count)
        used.add(pattern)


def _check_count(count: int) -> None:
    if count > MAX_SCENARIOS:
        raise LimitError(f"{count:,} scenarios are over the limit of {MAX_SCENARIOS:,}.")


def _normalised(weights: Sequence[float] | None, count: int) -> Floats:
    if weights is None:
        return np.full(count, 1 / count)
    if np.ndim(weights) != 1 or len(weights) != count:
        raise InputError(f"weights must be a list of {count} numbers, one for each scenario.")
    values = np.array([_checks.non_negative(weight, "A scenario weight") for weight in weights])
    if not values.any():
        raise InputError("All scenario weights are zero; at least one must be above zero.")
    values /= values.max()
    return values / values.sum()
