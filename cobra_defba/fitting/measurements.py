"""A measured time course, in a model's ids and units."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, eq=False)
class Measurements:
    """The concentrations that were measured in one culture. Get them from ``read_measurements``.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each value, so replicates have several. ``variable`` is "biomass" or the id of
        an external, ``time`` is in the model's unit, and ``value`` and ``sd`` are in its mass/L
        or amount/L. ``sd`` is NaN where none is known.
    notes : list of str
        What was converted or left out in reading.
    """

    table: pd.DataFrame
    notes: list[str] = field(default_factory=list)
