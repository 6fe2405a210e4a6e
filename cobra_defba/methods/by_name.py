"""The methods that give a time course, under the names by which options and files choose them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .defba import defba
from .receding import rdefba, sdefba

TIME_COURSES: dict[str, Callable[..., Any]] = {"defba": defba, "sdefba": sdefba, "rdefba": rdefba}
