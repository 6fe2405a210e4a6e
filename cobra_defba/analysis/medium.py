"""What happens to the medium: when nutrients run out, and what they yield."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from .. import _checks
from ..errors import InputError
from ..solution import Solution
from .reading import biomass_production, grid_of, time_within

# A net exchange under this share of the largest one is rounding.
_NOISE = 1e-12


def depletion_times(solution: Solution, *, threshold: float = 1e-3) -> pd.DataFrame:
    """List each time that a limited external runs out.

    Parameters
    ----------
    solution : Solution
        A time course.
    threshold : float
        A species has run out when no more than this share of its largest amount so far is left.
        A product counts once it has reached this share of the run's largest exchange.
        What samples take does not count as used.

    Returns
    -------
    pandas.DataFrame
        By species, in order of ``time``: the first grid point at which it has run out.
        ``peak`` is the largest amount before that, and ``refilled`` the time at which it is
        above the threshold again, or NaN. A species that is refilled can have several rows.
    """
    grid, threshold = grid_of(solution), _checks.fraction(threshold, "threshold")
    exchange, spans = solution.exchange, np.diff(grid)
    trace = threshold * (spans @ exchange.abs()).to_numpy().max(initial=0.0)
    left, rows = np.cumprod(1 - solution.sampled.to_numpy()), []
    for species, column in solution.medium.items():
        amounts = column.to_numpy()
        peaks, unsampled = np.maximum.accumulate(amounts), amounts / left
        # What is supplied counts however small it is. A trace that the cells give off does not.
        made = np.append(0.0, np.cumsum(spans * exchange[species].clip(lower=0)))
        present = unsampled > threshold * np.maximum.accumulate(unsampled)
        present &= (peaks > trace) | (peaks > 2 * made)
        for index in np.flatnonzero(present[:-1] & ~present[1:]) + 1:
            later = grid[index:][present[index:]]
            rows.append((species, grid[index], peaks[index], later[0] if len(later) else np.nan))
    table = pd.DataFrame(rows, columns=["species", "time", "peak", "refilled"])
    return table.set_index("species").astype(float).sort_values("time", kind="stable")


def yields(
    solution: Solution,
    *,
    substrate: str | Iterable[str] | None = None,
    start: float | None = None,
    end: float | None = None,
) -> pd.DataFrame:
    """Sum up what the cells take up and give off, and relate it to the biomass that they make.

    The sums come from the fluxes, so feeds, boluses, samples, gas transfer, decay and dilution do
    not distort them.

    Parameters
    ----------
    solution : Solution
        A time course.
    substrate : str or sequence of str, optional
        The external, or several to be summed, that ``per_substrate`` refers to.
    start, end : float, optional
        The period, in the model's time unit; by default the whole run.

    Returns
    -------
    pandas.DataFrame
        By external that is exchanged, largest net uptake first. ``taken_up``, ``given_off`` and
        ``net`` (negative for uptake) are amounts. ``biomass_yield`` is the mass made for each
        unit of net uptake, NaN for a product. ``per_biomass`` is ``net`` for each unit of mass
        made, and ``per_substrate`` is ``net`` for each unit of the substrate's net uptake.
    """
    spans = time_within(solution, start, end)
    exchange = solution.exchange
    taken_up, given_off = spans @ (-exchange).clip(lower=0), spans @ exchange.clip(lower=0)
    gross = taken_up + given_off
    net = (given_off - taken_up).where(lambda net: net.abs() > 1e-9 * gross, 0.0)
    made = float(spans @ biomass_production(solution))
    grew = made > 1e-9 * solution.biomass.max()
    table = pd.DataFrame(
        {
            "taken_up": taken_up,
            "given_off": given_off,
            "net": net,
            "biomass_yield": made / -net.where(net < 0),
            "per_biomass": net / made if grew else np.nan,
        }
    )
    if substrate is not None:
        table["per_substrate"] = net / _net_uptake(net, substrate)
    table = table[gross > _NOISE * gross.max()] + 0.0
    return table.rename_axis("species").sort_values("net", kind="stable")


def _net_uptake(net: pd.Series, substrate: str | Iterable[str]) -> float:
    several = isinstance(substrate, Iterable) and not isinstance(substrate, str)
    names = list(substrate) if several else [substrate]
    for name in names:
        if not isinstance(name, str) or name not in net.index:
            raise _checks.unknown_id(name, net.index, "external species")
    uptake = -float(net[net.index.isin(names)].sum())
    if uptake <= 0:
        raise InputError(
            f"There is no net uptake of the substrate {substrate!r} in this period. "
            f"The cells take up {_checks.listing(net.index[net < 0]) or 'nothing'}."
        )
    return uptake
