"""One of several experiments that are fitted together."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .. import _checks
from ..errors import InputError
from ..io.tables.files import TableSource
from .measurements import Measurements

Ranges = Mapping[str, tuple[float, float]]


class Experiment:
    """The measurements of one culture, and how that culture differs from the model.

    Parameters
    ----------
    data : Measurements, path or DataFrame
        What was measured, or a table that ``read_measurements`` takes.
    name : str, optional
        Labels it in the result; by default its position, from 1.
    initial_amounts : mapping, optional
        Amounts at time 0 by the id of a species, in place of the model's.
    biomass : float, optional
        The mass at time 0, in place of the model's.
    volume : float, optional
        Litres at time 0, in place of the model's.
    parameters : mapping, optional
        Ranges as for ``fit``, of the parameters that are fitted for this experiment alone.
    **options
        Those of the method, such as ``events`` and ``end_time``, in place of those of ``fit``.

    Examples
    --------
    >>> rich = Experiment("rich.csv", initial_amounts={"N": 20}, parameters={"lag": (0, 2)})
    >>> rich.parameters
    {'lag': (0, 2)}
    """

    def __init__(
        self,
        data: Measurements | TableSource,
        *,
        name: str | None = None,
        initial_amounts: Mapping[str, float] | None = None,
        biomass: float | None = None,
        volume: float | None = None,
        parameters: Ranges | None = None,
        **options: Any,
    ) -> None:
        if name is not None and not (isinstance(name, str) and name):
            raise InputError(f"The name of an experiment must be text, not {name!r}.")
        if not isinstance(initial_amounts, Mapping | None):
            raise InputError(
                f"initial_amounts must map ids to amounts, not be {initial_amounts!r}."
            )
        self.data, self.name, self.options = data, name, options
        self.initial_amounts = dict(initial_amounts or {})
        self.biomass = None if biomass is None else _checks.positive(biomass, "biomass")
        self.volume = None if volume is None else _checks.positive(volume, "volume")
        self.parameters = named_ranges(parameters)

    def __repr__(self) -> str:
        return f"<Experiment {self.name}>" if self.name else "<Experiment>"


def named_ranges(parameters: Ranges | None) -> dict[str, tuple[float, float]]:
    """Return the argument ``parameters`` as a dictionary."""
    if not isinstance(parameters, Mapping | None):
        raise InputError(
            f"parameters must map names to (low, high) factors, not be {parameters!r}. "
            "For one factor on all kcats, write {'kcats': (0.2, 5)}."
        )
    return dict(parameters or {})
