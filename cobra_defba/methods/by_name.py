"""The methods that give a time course, under the names by which options and files choose them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .cyclic import cyclic_growth
from .defba import defba
from .receding import rdefba, sdefba

TIME_COURSES: dict[str, Callable[..., Any]] = {"defba": defba, "sdefba": sdefba, "rdefba": rdefba}
# A cycle chooses its own start, so screens and fits do not take it.
RUNS = TIME_COURSES | {"cyclic_growth": cyclic_growth}
