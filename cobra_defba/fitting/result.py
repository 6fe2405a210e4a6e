"""What a fit returns."""

from __future__ import annotations

import html
import textwrap
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..model import DefbaModel
from ..solution import Solution
from .measurements import Measurements


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit:
    """A fitted model, with its parameters and how well they are known. Print it for a summary.

    Attributes
    ----------
    status : str
        "converged"; "poor" if the best that was found misses a variable by over 10% of its range
        and by more than noise; "stalled" if the search did not come to rest, or did so beside
        runs that fail; and in the ``partial`` of an error what ended the search.
    table : pandas.DataFrame
        By parameter: its ``value``, the ``low`` and ``high`` end of its 95% interval, whether
        the data have ``determined`` it, and whether it is ``on_bound``. All are factors on the
        given model's values, but for "lag", a time. A parameter of one of several experiments
        is named like "lag[NAME]".
    uncertainty : dict
        The intervals as (low, high) factors on the values of ``model``, for ``rdefba`` and
        ``monte_carlo``. It lacks "biomass" and "lag", which they do not take.
    errors : pandas.DataFrame
        What ``compare`` gives, by variable; for several experiments by experiment and variable.
    notes : list of str
        What the data leave open, and whatever else limits the result.
    runs : int
        The number of runs that the fit took.
    models, solutions, measurements : dict
        Each experiment's fitted copy of the model, its run and its data, by its name.
    options : dict
        By the same names, the options of the method that repeat the run. A fitted "feed:X" is
        in their events.
    """

    status: str
    table: pd.DataFrame
    uncertainty: dict[str, tuple[float, float]]
    errors: pd.DataFrame
    notes: list[str]
    runs: int
    models: dict[str, DefbaModel]
    solutions: dict[str, Solution]
    measurements: dict[str, Measurements]
    options: dict[str, dict[str, Any]]

    @property
    def values(self) -> dict[str, float]:
        """The fitted value of each parameter: a factor on the given model's, or the lag."""
        return self.table["value"].to_dict()

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """The 95% interval of each of the ``values``, within the range that was searched."""
        return {name: (float(row.low), float(row.high)) for name, row in self.table.iterrows()}

    @property
    def model(self) -> DefbaModel:
        """The fitted copy of the model; of several experiments, that of the first."""
        return next(iter(self.models.values()))

    @property
    def solution(self) -> Solution:
        """The run of ``model``."""
        return next(iter(self.solutions.values()))

    def __str__(self) -> str:
        lines = {
            name: [f"{row.value:.4g}", f"{row.low:.4g} to {row.high:.4g}", _remark(row)]
            for name, row in self.table.iterrows()
        }
        values = pd.DataFrame.from_dict(lines, "index", columns=["value", "95% interval", ""])
        parts = [
            f"Fit of {self.model.id}: {self.status}, after {self.runs} runs",
            values.to_string(),
            self.errors.to_string(float_format="{:.3g}".format, index_names=False),
            "\n".join(textwrap.fill(note, 100, subsequent_indent="  ") for note in self.notes),
        ]
        text = "\n\n".join(filter(None, parts))
        return "\n".join(line.rstrip() for line in text.splitlines())

    def __repr__(self) -> str:
        values = ", ".join(f"{name} {value:.4g}" for name, value in self.values.items())
        return f"<Fit of {self.model.id}: {self.status}, {values}>"

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


def _remark(row: pd.Series) -> str:
    return ", ".join(
        ["not determined"] * (not row.determined) + ["on a bound"] * bool(row.on_bound)
    )
