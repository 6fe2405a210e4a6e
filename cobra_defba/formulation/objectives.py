"""What a run can maximise, as cost vectors on a window."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

import numpy as np
from scipy import sparse

from .. import _checks
from .events import keep_id
from .program import Floats
from .window import Window


@dataclass(frozen=True)
class Product:
    """The aim of making the most of a species by the end, while still growing.

    Parameters
    ----------
    species : str
        Id of a limited external or a macromolecule.
    growth_share : float
        The share, from 0 to 1, of the best gain in the biomass integral that must be kept.
        The gain is counted from a culture that keeps its starting biomass.
    """

    species: str
    _: KW_ONLY
    growth_share: float

    def __post_init__(self) -> None:
        keep_id(self, "species")
        _checks.fraction(self.growth_share, "growth_share")


def biomass_integral(window: Window, discount: float) -> sparse.csr_array:
    """Return for each node the integral of exp(-discount t) b'P over it, as a row."""
    return integral(window, window.nodes[0].piece.network.objective_weight, discount)


def integral(window: Window, worth: Floats, discount: float = 0.0) -> sparse.csr_array:
    """Return for each node the discounted integral of a weighted sum of the states, as a row."""
    scheme, valued = window.scheme, np.flatnonzero(worth)
    columns, values = [], []
    for index, node in enumerate(window.nodes):
        times = node.start + node.step * scheme.point_times
        weights = node.step * scheme.quadrature * np.exp(-discount * times)
        weights[0] *= window.stays[index]
        columns.append(window.point_columns(index)[:, valued].ravel())
        values.append(np.outer(weights, worth[valued]).ravel())
    rows = np.repeat(np.arange(len(window.nodes)), len(columns[0]))
    entries = (np.concatenate(values), (rows, np.concatenate(columns)))
    return sparse.csr_array(entries, shape=(len(window.nodes), window.width))


def final_amount(window: Window, position: int) -> sparse.csr_array:
    """Return for each node a row: one entry of the end point for a leaf, else nothing."""
    columns = [window.end_columns(leaf)[position] for leaf in window.leaves]
    entries = (np.ones(len(columns)), (window.leaves, columns))
    return sparse.csr_array(entries, shape=(len(window.nodes), window.width))


def total_flux(window: Window) -> Floats:
    """Return the integral of all absolute fluxes, over all branches alike."""
    cost = np.zeros(window.width)
    for index, node in enumerate(window.nodes):
        cost[window.flux_columns(index)] = node.step * window.scheme.b[:, np.newaxis]
    return cost
