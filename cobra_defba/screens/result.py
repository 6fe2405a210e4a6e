"""The tables that a screen returns."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from ..errors import InputError
from ..model import Units
from ..solution.solution import FINISHED
from .member import Job, Outcome, figure_names

_MOST_ROWS_SHOWN, _MOST_COLUMNS_SHOWN = 20, 12
_POINT = ["member", "time"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Screen:
    """The results of ``monte_carlo``, ``sweep`` or ``knockouts``, in the model's own units.

    Attributes
    ----------
    method : {"defba", "sdefba", "rdefba", "rba"}
        What each member ran.
    table : pandas.DataFrame
        A row for each ``member``: what sets it apart, its ``status``, its results, the
        ``reason`` if it failed, and the ``notes`` of its run. The results are
        ``objective_value``, ``final_biomass``, ``max_growth_rate`` and ``final:NAME`` for what
        is recorded; for RBA, ``growth_rate`` and each recorded name. A failure has NaN in them.
        The status of a member with a result is "optimal", or "feasible" after a quick run or
        with saturating uptake.
    courses : pandas.DataFrame
        ``member``, ``variable``, ``time`` and ``value`` of all that is recorded, for the members
        that did not fail. RBA has the one time 0.
    units : Units
        The model's units.
    volume : pandas.Series
        Litres of culture, by ``member`` and ``time``, for the members that did not fail.
    """

    method: str
    table: pd.DataFrame
    courses: pd.DataFrame
    units: Units
    volume: pd.Series = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.volume is None:
            points = pd.MultiIndex.from_frame(self.courses[_POINT]).unique()
            object.__setattr__(self, "volume", pd.Series(1.0, points, name="volume"))

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle may be from before a culture had a volume.
        vars(self).update(state)
        self.__post_init__()

    @property
    def failed(self) -> pd.DataFrame:
        """The rows of ``table`` that have no result."""
        return self.table[~self.table["status"].isin(FINISHED)]

    @property
    def concentrations(self) -> pd.DataFrame:
        """``courses`` with the biomass and amounts, but no rates, over each member's volume."""
        if self.method == "rba":
            raise InputError("RBA's amounts are per biomass, so it has no concentrations.")
        courses = self.courses
        ends = courses.groupby(["member", "variable"])["time"].transform("max")
        # A rate has no value at the end time.
        is_amount = ends == courses.groupby("member")["time"].transform("max")
        litres = courses.join(self.volume.rename("litres"), on=_POINT)["litres"]
        return courses.assign(value=courses["value"] / litres.where(is_amount, 1.0))

    def bands(
        self, quantiles: Iterable[float] = (0.05, 0.5, 0.95), *, concentrations: bool = False
    ) -> pd.DataFrame:
        """Return quantiles over the members, for each recorded variable and time.

        Parameters
        ----------
        quantiles : sequence of float
            From 0 to 1.
        concentrations : bool
            First divide each member's biomass and amounts, but no rates, by its own volume.

        Returns
        -------
        pandas.DataFrame
            Indexed by ``variable`` and ``time``, with a column for each quantile. Members that
            failed are left out, with a warning.
        """
        given = quantiles if isinstance(quantiles, Iterable) else [quantiles]
        levels = sorted({_checks.fraction(level, "A quantile") for level in given})
        if not levels:
            raise InputError("Give at least one quantile.")
        if self.courses.empty:
            raise InputError("No member has a result, so there are no bands. See .failed.")
        courses = self.concentrations if concentrations else self.courses
        if failures := len(self.failed):
            _checks.warn(
                f"{failures} of {len(self.table)} members failed and are not in the bands, "
                "which may therefore look too good. See .failed."
            )
        groups = courses.groupby(["variable", "time"])["value"]
        if (groups.size() != len(self.table) - failures).any():
            raise InputError("The members have different time grids, so they have no common bands.")
        return groups.quantile(np.array(levels)).unstack().rename_axis(columns="quantile")

    def __repr__(self) -> str:
        table = self._shown().to_string(max_rows=_MOST_ROWS_SHOWN, max_cols=_MOST_COLUMNS_SHOWN)
        return f"{table}\n{self._footer()}"

    def _repr_html_(self) -> str:
        table = self._shown().to_html(max_rows=_MOST_ROWS_SHOWN, max_cols=_MOST_COLUMNS_SHOWN)
        return f"{table}<p>{html.escape(self._footer())}</p>"

    def _shown(self) -> pd.DataFrame:
        return self.table.drop(columns=["reason", "notes"])

    def _footer(self) -> str:
        counts = self.table["status"].value_counts()
        tally = ", ".join(f"{count} {word}" for word, count in counts.items())
        return f"{len(self.table)} members by {self.method}: {tally or 'none'}."


def result_columns(method: str, record: Iterable[str]) -> dict[str, str | None]:
    """Return the names of the result columns, each with the course that it is the end of."""
    columns: dict[str, str | None] = dict.fromkeys(figure_names(method))
    for name in record:
        if name not in ("biomass", "growth_rate"):
            columns[name if method == "rba" else f"final:{name}"] = name
    return columns


def collect(
    job: Job,
    labels: pd.DataFrame,
    outcomes: Mapping[int, Outcome],
    volumes: Mapping[int, list[float]],
) -> Screen:
    """Join the outcomes and volumes, by member number, to the columns that describe the members."""
    results: dict[str, object] = {"status": [outcome.status for outcome in outcomes.values()]}
    for column, course in result_columns(job.method, job.record).items():
        values = [
            o.figures.get(column, np.nan) if course is None else o.courses.get(course, [np.nan])[-1]
            for o in outcomes.values()
        ]
        results[column] = np.array(values, dtype=float)
    results["reason"] = [outcome.reason for outcome in outcomes.values()]
    results["notes"] = [outcome.notes for outcome in outcomes.values()]
    members = pd.Index(list(outcomes), dtype=int, name="member")
    courses = pd.DataFrame(
        [
            (member, name, time, value)
            for member, outcome in outcomes.items()
            for name, values in outcome.courses.items()
            for time, value in zip(outcome.times, values, strict=False)
        ],
        columns=["member", "variable", "time", "value"],
    )
    volume = pd.DataFrame(
        [
            (member, time, litres)
            for member, course in volumes.items()
            for time, litres in zip(outcomes[member].times, course, strict=True)
        ],
        columns=[*_POINT, "volume"],
    ).astype({"member": int, "time": float, "volume": float})
    return Screen(
        method=job.method,
        table=labels.iloc[members].set_axis(members).join(pd.DataFrame(results, members)),
        courses=courses.astype({"member": int, "time": float, "value": float}),
        units=job.model.units,
        volume=volume.set_index(_POINT)["volume"],
    )
