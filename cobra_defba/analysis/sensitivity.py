"""How much each kcat matters, from the duals of one solve."""

from __future__ import annotations

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from ..errors import InfeasibleError, InputError, UnboundedError
from ..formulation.network import Network, freeze
from ..formulation.objectives import Product
from ..formulation.parameters import Parameter
from ..formulation.program import Floats
from ..formulation.uncertainty import ranges_of
from ..methods.defba import build_problem
from ..methods.planning.growth import capacity_prices
from ..methods.planning.planner import Plan
from ..methods.progress import progress_bar
from ..methods.rba import rba
from ..model import DefbaModel
from ..solvers.base import Deadline
from .precision import precise

Range = tuple[float, float]
# An elasticity under this is the solver's rounding.
_NOISE = 1e-12
_ROWS_SHOWN = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sensitivity:
    """The kcats, ranked by how much they matter, as ``sensitivity`` returns them.

    Attributes
    ----------
    table : pandas.DataFrame
        By the name of the kcat, the one to measure next first. ``growth`` is
        d ln(growth rate) / d ln(kcat) and ``objective`` the same for the deFBA objective.
        ``low`` and ``high`` are its range of factors, ``swing`` the change of the logarithm of
        the result across that range, to first order, and ``share`` its part of the result's
        variance. These four are NaN for a kcat with no range. ``enzyme`` is its catalyst.
    growth_rate, objective_value : float
        The results at the model's own kcats; NaN if not computed.
    notes : list of str
        What to know when reading the table.
    """

    table: pd.DataFrame
    growth_rate: float
    objective_value: float
    notes: list[str]

    def top(self, count: int, *, default: Range = (0.5, 2.0)) -> dict[str, Range]:
        """Return the ranges of the first kcats, as ``uncertainty`` for ``rdefba``.

        Parameters
        ----------
        count : int
            How many to treat as uncertain.
        default : tuple of float
            The (low, high) factors for those that have no range.
        """
        low, high = _checks.factor_range(default, "default")
        rows = self.table.head(_checks.count(count, "count")).fillna({"low": low, "high": high})
        return {row.Index: (float(row.low), float(row.high)) for row in rows.itertuples()}

    def __repr__(self) -> str:
        table = self.table.head(_ROWS_SHOWN).to_string(float_format="{:.4g}".format)
        return f"{table}\n{self._footer()}"

    def _repr_html_(self) -> str:
        table = self.table.head(_ROWS_SHOWN).to_html(float_format="{:.4g}".format)
        return f"{table}<p>{html.escape(self._footer())}</p>"

    def _footer(self) -> str:
        total = len(self.table)
        return " ".join([f"The first {min(total, _ROWS_SHOWN)} of {total} kcats.", *self.notes])


def sensitivity(
    model: DefbaModel,
    *,
    method: str = "defba",
    uncertainty: Mapping[str, Range] | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    progress: bool = True,
    **options: Any,
) -> Sensitivity:
    """Rank the kcats by their effect on the growth rate and on the deFBA objective.

    The figures are derivatives, with both directions of a kcat scaled alike and the starting
    amounts held fixed. At a degenerate optimum, such as a tie between isozymes, raising a kcat
    and lowering it have different slopes, and a figure may describe only one side or neither.

    Parameters
    ----------
    model : DefbaModel
        The model. It is not changed.
    method : {"defba", "rba"}
        The result to rank by. "rba" gives the growth rate alone, and needs no time course.
    uncertainty : mapping, optional
        (low, high) factors on kcats by name, as for ``rdefba``; by default ``model.uncertainty``.
        Kcats with a range come first, by ``swing``; the others follow by their derivative, so
        ``{}`` ranks by derivative alone. A name that covers several kcats gets one row.
    solver, time_limit, progress, **options
        As for ``defba``, but ``gap`` is 1e-6 by default, and ``quick`` is refused.

    Returns
    -------
    Sensitivity
    """
    _checks.choice(method, ("defba", "rba"), "method")
    if method == "rba" and options:
        raise InputError(f"method='rba' has no time course; leave out {_checks.listing(options)}.")
    options = precise(options, "sensitivity")
    network, deadline = freeze(model), Deadline(time_limit)
    ranges = _rows(network, uncertainty)
    by_reaction, notes = {}, []
    growth_rate = objective_value = math.nan
    try:
        growth = rba(model, solver=solver, time_limit=time_limit)
        growth_rate, slopes = growth.growth_rate, growth.kcat_sensitivity
        by_reaction["growth"] = slopes.reindex(network.labels.reactions, fill_value=0).to_numpy()
        if growth_rate == 0:
            notes.append("The cell cannot grow in its starting medium, so growth is all zero.")
    except (InfeasibleError, UnboundedError) as error:
        if method == "rba":
            raise
        by_reaction["growth"] = np.full(len(network.enzyme), np.nan)
        notes.append(error.args[0])
    if method == "defba":
        with progress_bar("Sensitivity", None, progress), deadline.enforced():
            objective_value, gains = _gains(model, deadline, options | {"solver": solver})
        if objective_value == 0:
            raise InputError("The objective is 0, so it has no relative change. Choose another.")
        by_reaction["objective"] = gains / abs(objective_value)
        if network.km.any():
            notes.append(
                "With saturating uptake, growth is that at the starting concentrations, and the "
                "objective that of a local optimum."
            )
        if network.regulation is not None:
            notes.append("The switches stay as they are; a larger change may move their times.")
        if np.isnan(network.initial).any():
            notes.append("For the objective, the start stays at the model's own balanced growth.")
    return Sensitivity(
        table=_ranked(network, ranges, by_reaction, "growth" if method == "rba" else "objective"),
        growth_rate=growth_rate,
        objective_value=objective_value,
        notes=notes,
    )


def _rows(network: Network, uncertainty: Mapping[str, Range] | None) -> dict[Parameter, Range]:
    """Return the kcats that have a range, and then each of the others."""
    ranges = ranges_of(network, uncertainty)
    for parameter in ranges:
        if parameter.field != "kcat":
            raise InputError(f"{parameter.name!r} is no kcat. Use sweep to see what it does.")
    named = {position for parameter in ranges for position in parameter.positions}
    for index in np.flatnonzero(network.enzyme >= 0).tolist():
        if index not in named:
            ranges[Parameter(network.labels.reactions[index], "kcat", (index,))] = (np.nan, np.nan)
    if not ranges:
        raise InputError(f"No reaction of {network.labels.model_id!r} has a kcat.")
    return ranges


def _gains(model: DefbaModel, deadline: Deadline, options: dict[str, Any]) -> tuple[float, Floats]:
    """Return the objective, and its derivative by the logarithm of each reaction's kcat."""
    # The least total flux is chosen among the optima, so it cannot change the objective.
    options = options | {"parsimonious": False, "events": _listed(options.get("events", ()))}
    problem = build_problem(model, **options)
    plan = problem._planner.solve(problem._start, 0.0, deadline)
    gains, aim = _capacity_gains(plan), options.get("objective")
    if isinstance(aim, Product) and aim.growth_share:
        # The last row demands a share of the best growth, which moves with the kcats too.
        _, growth_gains = _gains(model, deadline, options | {"objective": "biomass_integral"})
        gains += plan.answer.duals[-1] * aim.growth_share * growth_gains
    return plan.objective_value, gains


def _listed(events: Any) -> Any:
    return list(events) if hasattr(events, "__iter__") else events


def _capacity_gains(plan: Plan) -> Floats:
    """Sum, over every stage of every step, each reaction's load times its enzyme's price."""
    window, answer = plan.window, plan.answer
    gains = np.zeros(len(window.nodes[0].piece.network.enzyme))
    for index, node in enumerate(window.nodes):
        piece, network = node.piece, node.piece.network
        for columns, rows in zip(window.flux_columns(index), window.flux_rows(index), strict=True):
            load = network.enzyme_load(piece.columns.net @ answer.values[columns])
            gains += load * capacity_prices(piece, answer.duals[rows])[network.enzyme]
    return gains


def _ranked(
    network: Network, ranges: dict[Parameter, Range], by_reaction: dict[str, Floats], result: str
) -> pd.DataFrame:
    groups, states = [list(parameter.positions) for parameter in ranges], network.labels.states
    table = pd.DataFrame(index=pd.Index([parameter.name for parameter in ranges], name="kcat"))
    table["enzyme"] = [
        ", ".join(states[index] for index in np.unique(network.enzyme[group])) for group in groups
    ]
    for column, values in by_reaction.items():
        sums = np.array([values[group].sum() for group in groups])
        table[column] = np.where(np.abs(sums) < _NOISE, 0.0, sums)
    table[["low", "high"]] = np.array(list(ranges.values()))
    size = table[result].abs()
    table["swing"] = size * np.log(table["high"] / table["low"])
    table["share"] = table["swing"] ** 2 / ((table["swing"] ** 2).sum() or 1.0)
    # A range on a kcat that does not matter must not put it above those that do.
    return table.iloc[np.lexsort((-size, -table["swing"].fillna(0)))]
