"""A measured time course, in a model's ids and units."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .._checks import listing
from ..errors import InputError
from ..model import Units
from ..solution.summary import Summarised, Summary

_MOLAR = {"mmol": "mM", "umol": "µM", "µmol": "µM", "μmol": "µM", "nmol": "nM"}


@dataclass(frozen=True, eq=False, repr=False)
class Measurements(Summarised):
    """The concentrations that were measured in one culture. Get them from ``read_measurements``.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each value, so replicates have several. ``variable`` is "biomass", or the id of
        an external or of a macromolecule. ``time`` is in the model's unit. ``value`` and ``sd``
        are in its mass/L for the biomass, and else in its amount/L: a macromolecule too counts as
        its amount over the culture's volume. ``sd`` is NaN where none is known.
    notes : list of str
        What was matched, converted or left out in reading.
    units : Units
        The model's units.
    """

    table: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    units: Units = field(default_factory=Units)

    @property
    def variables(self) -> list[str]:
        """What was measured, in the order of the table."""
        return list(self.table["variable"].unique())

    def summary(self) -> Summary:
        """Return the number, the times and the range of each variable's values, for printing."""
        facts = {}
        for variable, rows in self.table.groupby("variable", sort=False):
            times, values = rows["time"], rows["value"]
            parts = (
                f"{len(rows)} value{'s' * (len(rows) != 1)}",
                f"{times.min():.4g} to {times.max():.4g} {self.units.time}",
                f"{values.min():.4g} to {values.max():.4g} "
                + concentration_unit(self.units, str(variable)),
                f"{rows['sd'].count()} with an sd" * bool(rows["sd"].count()),
            )
            facts[str(variable)] = ", ".join(part.strip() for part in parts if part)
        return Summary(facts | {"notes": " ".join(self.notes)})

    def __repr__(self) -> str:
        return f"<Measurements: {len(self.table)} values of {listing(self.variables)}>"


def concentration_unit(units: Units, variable: str = "") -> str:
    """Return the name of the unit of the biomass or a species, or "" if it has none."""
    return per_litre(units.mass if variable == "biomass" else units.amount)


def per_litre(name: str) -> str:
    """Return the unit of a concentration from that of an amount or a mass, if it has a name."""
    return _MOLAR.get(name, f"{name}/L") if name else ""


def checked_measurements(measurements: Any, units: Units) -> Measurements:
    """Return measurements, having checked that they can be set against a run in these units."""
    if not isinstance(measurements, Measurements):
        raise InputError(
            f"Expected the Measurements of read_measurements, not a {type(measurements).__name__}."
        )
    for kind, ours in vars(measurements.units).items():
        if ours and (theirs := getattr(units, kind)) and ours != theirs:
            raise InputError(
                f"The measurements' unit of {kind} is {ours}, but the run's is {theirs}. "
                "Read them with the model that was run."
            )
    return measurements
