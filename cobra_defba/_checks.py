"""Checks of users' values, each raising an error that names the value."""

from __future__ import annotations

import difflib
import math
import numbers
import os
import sys
import warnings
from collections.abc import Callable, Collection, Iterable
from types import FrameType
from typing import Any

from .errors import DefbaWarning, InputError, UnknownIdError


def real(value: Any, what: str) -> float:
    """Return a number that may be infinite but not NaN."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{what} must be a number, not {value!r}.")
    if math.isnan(value):
        raise InputError(f"{what} is NaN; give a number.")
    return float(value)


def finite(value: Any, what: str) -> float:
    """Return a finite number."""
    number = real(value, what)
    if math.isinf(number):
        raise InputError(f"{what} is infinite; give a finite number.")
    return number


def non_negative(value: Any, what: str) -> float:
    """Return a finite number that is zero or more."""
    number = finite(value, what)
    if number < 0:
        raise InputError(f"{what} is negative ({number:g}); it must be zero or more.")
    return number


def positive(value: Any, what: str) -> float:
    """Return a finite number above zero."""
    number = finite(value, what)
    if number <= 0:
        fault = "zero" if number == 0 else f"negative ({number:g})"
        raise InputError(f"{what} is {fault}; it must be above zero.")
    return number


def fraction(value: Any, what: str) -> float:
    """Return a number from 0 to 1."""
    number = non_negative(value, what)
    if number > 1:
        raise InputError(f"{what} is {number:g}; give a fraction from 0 to 1, not a percentage.")
    return number


def count(value: Any, what: str, least: int = 1) -> int:
    """Return a whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def interval(value: Any, what: str) -> tuple[float, float]:
    """Return an ordered pair; either end may be infinite, outwards."""
    try:
        low, high = value
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a pair (low, high), not {value!r}.") from None
    low, high = real(low, f"{what}: the low end"), real(high, f"{what}: the high end")
    if low > high:
        raise InputError(f"{what} is reversed: ({low:g}, {high:g}). Put the low end first.")
    if low == math.inf or high == -math.inf:
        raise InputError(f"{what} holds no finite value: ({low:g}, {high:g}).")
    return low, high


def factor_range(value: Any, what: str, *, zero: bool = False) -> tuple[float, float]:
    """Return an ordered pair of finite factors, above zero unless ``zero`` allows it."""
    low, high = interval(value, what)
    check = non_negative if zero else positive
    return check(low, f"{what}: the low end"), check(high, f"{what}: the high end")


def choice(value: Any, options: Collection[str], what: str) -> str:
    """Return one of the allowed words."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{what} must be one of {', '.join(map(repr, options))}, not {value!r}.")
    return value


def instance_of(kind: type, described: str) -> Callable[[Any, str], Any]:
    """Make the check that a value is of this type."""

    def check(value: Any, what: str) -> Any:
        if not isinstance(value, kind):
            raise InputError(f"{what} must be {described}, not {value!r}.")
        return value

    return check


def unknown_id(given: Any, known: Iterable[str], what: str) -> UnknownIdError:
    """Make the error for an id that is not among ``known``, suggesting near ones."""
    by_lower = {name.lower(): name for name in known}
    near = difflib.get_close_matches(str(given).lower(), by_lower, n=3, cutoff=0.6)
    hint = f" Did you mean {' or '.join(repr(by_lower[n]) for n in near)}?" if near else ""
    return UnknownIdError(f"There is no {what} {given!r}.{hint}")


def listing(names: Iterable[str], most: int = 5) -> str:
    """Join the first few names for a message."""
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def warn(message: str) -> None:
    """Issue a ``DefbaWarning`` that points at the user's line."""
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DefbaWarning, stacklevel=level)
