"""The column of protein masses that kcat and protein tables share."""

from __future__ import annotations

import math
import re
from typing import Any

from ..._checks import positive
from .cells import folded, key, shown
from .sheets import Row
from .table import Table

# Five amino acids weigh more. Anything lighter is a mass in kDa under a header that says Da.
LEAST_MASS_DA = 500.0
_DALTONS = {"": 1.0, "da": 1.0, "dalton": 1.0, "daltons": 1.0, "g_mol": 1.0}
_DALTONS |= {"kda": 1e3, "kd": 1e3, "kg_mol": 1e3, "g_mmol": 1e3}
_HEADER = re.compile(r"(?:protein_)?(?:mass|mw|(?:mol|molar|molecular)_(?:mass|weight))(?:_(.*))?")


def mass_unit(header: Any) -> str | None:
    """Return the unit in a mass column's header, known or not; None for any other column."""
    match = _HEADER.fullmatch(key(header))
    if not match:
        return None
    unit = (match[1] or "").removeprefix("in_").replace("_per_", "_")
    # "Mass spectrometry" and "mass_source" are other columns; "mass (u)" has a unit.
    return unit if unit in _DALTONS or re.search(r"[(\[]", folded(header)) else None


def mass_column(table: Table) -> int | None:
    """Return the position of the masses, if the table has any."""
    units = {i: mass_unit(cell) for i, cell in enumerate(table.header.cells)}
    column = table.only([i for i, unit in units.items() if unit is not None], "mass")
    if column is not None and units[column] not in _DALTONS:
        header = shown(table.header.cells[column])
        raise table.error(table.header, f"the unit in {header} is unknown. Use Da or kDa.")
    return column


def read_mass(table: Table, row: Row, column: int | None, label: str, *, gaps: bool) -> float:
    """Return a row's mass in Da, or NaN. With ``gaps``, zero and NaN mean that there is none."""
    if column is None:
        return math.nan
    factor = _DALTONS[mass_unit(table.header.cells[column]) or ""]
    what = f"the mass of {shown(label)}"
    value = table.number(row, column, what, thousands=factor == 1)
    if value is None or (gaps and (value == 0 or math.isnan(value))):
        return math.nan
    mass = factor * positive(value, f"{table.where(row)}: {what}")
    if mass < LEAST_MASS_DA:
        raise table.error(
            row,
            f"{what} is {mass:g} Da, which is too light for a protein. "
            "If the masses are in kDa, name the column 'mass (kDa)'; if a point groups thousands, "
            "remove it.",
        )
    return mass
