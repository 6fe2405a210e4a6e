"""Changes of the environment during a run."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

from .. import _checks
from ..errors import InputError


def _check_period(start: float, end: float, what: str) -> None:
    _checks.non_negative(start, f"The start of {what}")
    if _checks.real(end, f"The end of {what}") <= start:
        raise InputError(f"The end of {what}, {end:g}, is not after its start, {start:g}.")


def keep_id(owner: object, name: str) -> None:
    """Replace a COBRApy object in a frozen field by its id."""
    given = getattr(owner, name)
    object.__setattr__(owner, name, getattr(given, "id", given))


def _checked_amounts(amounts: Mapping[str, float], what: str) -> dict[str, float]:
    if not isinstance(amounts, Mapping):
        raise InputError(f"{what} must map species ids to amounts, not be {amounts!r}.")
    by_id = {getattr(species, "id", species): amount for species, amount in amounts.items()}
    return {
        species: _checks.non_negative(amount, f"{what}: the amount of {species!r}")
        for species, amount in by_id.items()
    }


@dataclass(frozen=True)
class Feed:
    """A constant supply of an external species for a period, on top of its own inflow.

    Parameters
    ----------
    species : str
        Id of a limited external.
    rate : float, optional
        Amount/time. Give either this or the ``concentration``.
    flow : float
        The volume that comes with it, L/time.
    concentration : float, optional
        Amount/L in that flow. It sets the ``rate``.
    start, end : float
        The period; by default the whole run.
    foreseen : bool
        Whether a receding run sees the start and the end coming.
    """

    species: str
    _: KW_ONLY
    rate: float = None  # type: ignore[assignment]
    start: float = 0.0
    end: float = math.inf
    foreseen: bool = False
    flow: float = 0.0
    concentration: float | None = None

    def __post_init__(self) -> None:
        keep_id(self, "species")
        what, way_out = f"The feed of {self.species!r}", "a rate, or a flow and a concentration"
        flow = _checks.non_negative(self.flow, f"The flow of the feed of {self.species!r}")
        if self.concentration is not None:
            rate = flow * _checks.non_negative(self.concentration, f"{what}: its concentration")
            if not flow or self.rate not in (None, rate):
                raise InputError(f"{what} takes either {way_out}.")
            object.__setattr__(self, "rate", rate)
        if self.rate is None:
            raise InputError(f"{what} needs {way_out}.")
        _checks.non_negative(self.rate, f"The feed rate of {self.species!r}")
        _check_period(self.start, self.end, f"the feed of {self.species!r}")


@dataclass(frozen=True)
class Bolus:
    """An amount of an external species, added at once.

    Parameters
    ----------
    species : str
        Id of a limited external.
    amount : float
        What is added, in the model's amount unit.
    time : float
        When; a time between grid points becomes a grid point.
    foreseen : bool
        Whether a receding run sees it coming.
    """

    species: str
    _: KW_ONLY
    amount: float
    time: float
    foreseen: bool = False

    def __post_init__(self) -> None:
        keep_id(self, "species")
        _checks.non_negative(self.amount, f"The bolus of {self.species!r}")
        _checks.non_negative(self.time, f"The time of the bolus of {self.species!r}")


@dataclass(frozen=True)
class Sample:
    """A volume that is taken out at once, with its cells and its medium.

    Parameters
    ----------
    volume : float
        Litres.
    time : float
        When; a time between grid points becomes a grid point.
    foreseen : bool
        Whether a receding run sees it coming.
    """

    volume: float
    _: KW_ONLY
    time: float
    foreseen: bool = False

    def __post_init__(self) -> None:
        _checks.non_negative(self.volume, "The volume of the sample")
        _checks.non_negative(self.time, "The time of the sample")


@dataclass(frozen=True)
class MediumShift:
    """A change of the medium's amounts to new values, at once.

    Parameters
    ----------
    amounts : mapping
        The new amount of each named limited external.
    time : float
        When.
    wash : bool
        Also remove all other limited externals, as a transfer to fresh medium does.
    foreseen : bool
        Whether a receding run sees it coming.
    """

    amounts: Mapping[str, float]
    _: KW_ONLY
    time: float
    wash: bool = False
    foreseen: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "amounts", _checked_amounts(self.amounts, "The medium shift"))
        _checks.non_negative(self.time, "The time of the medium shift")


@dataclass(frozen=True)
class Dilution:
    """Chemostat operation: cells and medium flow out, and fresh medium flows in.

    Parameters
    ----------
    rate : float
        The dilution rate, 1/time.
    medium : mapping
        The amounts in one vessel volume of fresh medium; each flows in at ``rate`` times that.
    start, end : float
        The period; by default the whole run.
    foreseen : bool
        Whether a receding run sees the start and the end coming.
    """

    rate: float
    _: KW_ONLY
    medium: Mapping[str, float] = field(default_factory=dict)
    start: float = 0.0
    end: float = math.inf
    foreseen: bool = False

    def __post_init__(self) -> None:
        _checks.non_negative(self.rate, "The dilution rate")
        object.__setattr__(self, "medium", _checked_amounts(self.medium, "The fresh medium"))
        _check_period(self.start, self.end, "the dilution")


@dataclass(frozen=True)
class BoundChange:
    """Other flux bounds on a reaction for a period. Of overlapping changes the last listed holds.

    Parameters
    ----------
    reaction : str
        The reaction. The source id of isozyme copies bounds each of them.
    bounds : tuple of float
        Least and largest flux, amount/time.
    proportional : bool
        Replace the bounds per biomass, amount/(mass time), instead of the absolute ones.
    start, end : float
        The period; by default the whole run.
    foreseen : bool
        Whether a receding run sees the start and the end coming.
    """

    reaction: str
    _: KW_ONLY
    bounds: tuple[float, float]
    proportional: bool = False
    start: float = 0.0
    end: float = math.inf
    foreseen: bool = False

    def __post_init__(self) -> None:
        keep_id(self, "reaction")
        bounds = _checks.interval(self.bounds, f"The new bounds of {self.reaction!r}")
        object.__setattr__(self, "bounds", bounds)
        _check_period(self.start, self.end, f"the bound change of {self.reaction!r}")


Event = Feed | Bolus | Sample | MediumShift | Dilution | BoundChange
