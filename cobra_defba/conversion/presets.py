"""What is known of an organism. docs/presets.md gives each figure's source."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Preset:
    """Other defaults for ``convert``.

    Attributes
    ----------
    options : dict
        By keyword of ``convert``.
    own_factor : float
        The ``kcat_factor`` at which the classes alone give the usual growth rate on glucose.
    kept_in : tuple of str
        The compounds that the cell does not secrete, though its models let it.
    not_in_air : str or None
        One that it makes only without oxygen.
    """

    options: Mapping[str, Any]
    own_factor: float
    kept_in: tuple[str, ...] = ()
    not_in_air: str | None = None


_CLASSES = {"respiration": 30.0, "biosynthesis": 20.0, "other": 7.0}
PRESETS = {
    "ecoli": Preset(
        {
            "default_kcat": _CLASSES | {"fermentation": 250.0, "membrane": 100.0},
            "translation_rate": 23.9,
            "idle_ribosomes": 0.047,
        },
        own_factor=0.4,
        kept_in=("pyruvate", "acetaldehyde", "galactose"),
        not_in_air="formate",
    ),
    "yeast": Preset(
        {
            "default_kcat": _CLASSES | {"fermentation": 100.0, "membrane": 50.0},
            "default_mass": 55_000.0,
            "translation_rate": 13.4,
            "ribosome_length": 12_500.0,
            "idle_ribosomes": 0.126,
        },
        own_factor=0.85,
        kept_in=("pyruvate", "acetaldehyde", "diphosphate"),
    ),
}
