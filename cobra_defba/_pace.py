"""Lets the time limit of a call stop long loops in layers that know nothing of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import cycle
from typing import TypeVar

from .errors import TimeLimitError

Item = TypeVar("Item")

_TICKS_BETWEEN_LOOKS = 200
_limit: ContextVar[tuple[Callable[[], bool], Iterator[int]] | None] = ContextVar(
    "limit", default=None
)


@contextmanager
def limited(is_late: Callable[[], bool]) -> Iterator[None]:
    """Let ``tick`` raise in this block, once it is late."""
    token = _limit.set((is_late, cycle(range(_TICKS_BETWEEN_LOOKS, 0, -1))))
    try:
        yield
    finally:
        _limit.reset(token)


def tick() -> None:
    """Count a small piece of work, and now and then look at the clock."""
    limit = _limit.get()
    if limit is not None and next(limit[1]) == 1 and limit[0]():
        raise TimeLimitError(
            "The time limit ran out while the LP was built or read. "
            "Raise time_limit, or use fewer steps or scenarios."
        )


def paced(items: Iterable[Item]) -> Iterator[Item]:
    """Yield the items, with a tick for each."""
    for item in items:
        tick()
        yield item
