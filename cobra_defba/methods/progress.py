"""Progress of long runs: a bar on a terminal, a line in a notebook, nothing in a pipe."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import (
    BarColumn,
    Progress,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)

from .. import _checks

_NOTEBOOK_SECONDS_BETWEEN_UPDATES = 1.0
_showing: list[str] = []
# Seconds from which a run is told of the quick way.
_SLOW = 20.0

# Is called after each part, with or without a remark to show.
Advance = Callable[..., None]


@contextmanager
def run_progress(label: str, total: int | None, show: bool, *, hint: bool) -> Iterator[Advance]:
    """Like ``progress_bar``. With ``hint``, a slow run is told of ``quick``, once."""
    due = time.monotonic() + _SLOW if hint else math.inf

    def advance_and_hint(remark: str) -> None:
        nonlocal due
        advance(remark)
        if time.monotonic() > due:
            due = math.inf
            _checks.warn(
                "This run is slow. With quick=True (--quick on the command line) it gives a "
                "feasible course near the optimum, in a fraction of the time."
            )

    with progress_bar(label, total, show) as advance:
        yield advance_and_hint


@contextmanager
def progress_bar(label: str, total: int | None, show: bool = True) -> Iterator[Advance]:
    """Yield a function to call after each of ``total`` parts. Only the outermost bar shows."""
    console = Console(stderr=True)
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    if not show or _showing or not (console.is_jupyter or on_terminal):
        yield lambda remark="": None
        return
    display = _notebook_line(label, total) if console.is_jupyter else _bar(label, total, console)
    _showing.append(label)
    try:
        with display as advance:
            yield advance
    finally:
        _showing.pop()


@contextmanager
def _bar(label: str, total: int | None, console: Console) -> Iterator[Advance]:
    columns = [TextColumn(label, markup=False), BarColumn(), TimeElapsedColumn()]
    if total is not None:
        columns += [TaskProgressColumn(), TimeRemainingColumn(), TextColumn("left")]
    columns.append(TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total)
        yield lambda remark="": bar.update(task, advance=1, description=remark)


@contextmanager
def _notebook_line(label: str, total: int | None) -> Iterator[Advance]:
    # rich would need ipywidgets here.
    from IPython.display import display

    handle = display({"text/plain": f"{label}: running"}, raw=True, display_id=True)
    done, shown = 0, time.monotonic()

    def advance(remark: str = "") -> None:
        nonlocal done, shown
        done += 1
        if time.monotonic() - shown > _NOTEBOOK_SECONDS_BETWEEN_UPDATES:
            state = remark or f"{done} of {total}"
            handle.update({"text/plain": f"{label}: {state}"}, raw=True)
            shown = time.monotonic()

    try:
        yield advance
    finally:
        handle.update({"text/plain": ""}, raw=True)
