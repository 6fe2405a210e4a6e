"""Axes, lines and legends. matplotlib is imported on first use, as it is slow to load."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from .. import _checks
from ..errors import InputError
from .colors import run_colors
from .runs import Runs, distinct, unit_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Pairs of an artist and its label, for a legend.
Entries: TypeAlias = Sequence[tuple[Any, str]]

TOP = 8
LONGEST_LABEL = 36
_LEGEND_ROWS = 16


def run_axes(ax: Axes | None, runs: Runs, quantity: str, pattern: str = "") -> Axes:
    """Label the given axes, or new ones, in the runs' units, from a pattern such as "1/{time}"."""
    time_unit, unit = unit_of(runs, "{time}"), unit_of(runs, pattern)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(7, 3.8), layout="constrained").add_subplot()
    elif not hasattr(ax, "set_xlabel"):
        raise InputError(f"ax must be one matplotlib Axes, not a {type(ax).__name__}.")
    ax.set_xlabel(_escaped(f"Time ({time_unit})"))
    ax.set_ylabel(_escaped(f"{quantity} ({unit})" if unit else quantity))
    ax.set_xmargin(0)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _escaped(text: str) -> str:
    """Return text that matplotlib prints as it is; it reads $...$ as mathematics."""
    return text.replace("$", r"\$")


def short_label(text: str, longest: int = LONGEST_LABEL) -> str:
    """Return an id or a name on one short line."""
    line = " ".join(text.split())
    if len(line) > longest:
        # Long ids often differ only at the end, and names in their last word or brackets.
        ending = re.search(r" (\([^()]*\)|\S+)$", line)
        tail = min(len(ending[0]), longest // 2) if ending else 8
        line = f"{line[: longest - tail - 1].rstrip()}…{line[-tail:]}"
    return _escaped(line)


def short_labels(
    keys: Iterable[str], labels: Mapping[str, str], longest: int = LONGEST_LABEL
) -> dict[str, str]:
    """Return each id's label, or else the id, cut short and yet unlike the others."""
    cut = {key: short_label(labels.get(key, key), longest) for key in keys}
    return dict(zip(cut, distinct(list(cut.values())), strict=True))


def add_legend(ax: Axes, entries: Entries, *, beside: bool = True) -> None:
    """Add a legend of (artist, label) pairs."""
    if not entries:
        return
    place: dict[str, Any]
    place = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0} if beside else {}
    # matplotlib would drop a label that starts with an underscore, so they are set afterwards.
    legend = ax.legend(
        [artist for artist, _ in entries],
        ["label"] * len(entries),
        frameon=False,
        fontsize="small",
        ncols=-(-len(entries) // _LEGEND_ROWS),
        **place,
    )
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, usetex=False)


def say_empty(ax: Axes, text: str) -> None:
    """Explain axes that have nothing to show."""
    ax.text(0.5, 0.5, text, ha="center", va="center", color="0.4", transform=ax.transAxes)
    ax.set_yticks([])


def remark(ax: Axes, text: str) -> None:
    """Write a small note at the top right of the axes."""
    # A title needs the place above the axes.
    height = 0.96 if ax.get_title() else 1.01
    ax.text(
        1,
        height,
        text,
        ha="right",
        va="bottom",
        size="x-small",
        color="0.4",
        transform=ax.transAxes,
    )


def draw_line(ax: Axes, values: pd.Series, times: pd.Index, **style: Any) -> Any:
    """Draw a value for each time as a line, and a value for each step as stairs."""
    heights = values.to_numpy(float)
    if len(heights) >= len(times):
        return ax.plot(values.index.to_numpy(), heights, **style)[0]
    heights = np.append(heights, heights[-1])
    return ax.plot(times.to_numpy(), heights, drawstyle="steps-post", **style)[0]


def draw_by_run(ax: Axes, runs: Runs, series: Mapping[str, pd.Series], more: Entries = ()) -> None:
    """Draw one line for each run. The legend ends with ``more``."""
    entries = list(zip(*ax.get_legend_handles_labels(), strict=True))
    for position, (label, color) in enumerate(zip(runs, run_colors(ax, runs), strict=True)):
        # Runs often coincide, and dashes let the lower line show.
        style = {"label": short_label(label), "color": color, "linestyle": _dashes(position)}
        line = draw_line(ax, series[label], runs[label].amounts.index, **style)
        entries.append((line, style["label"]))
    entries += more
    # Stairs among scattered points leave no free corner.
    is_full = bool(more) and line.get_drawstyle() != "default"
    if len(entries) > 1:
        add_legend(ax, entries, beside=is_full or len(entries) > 4)


def draw_by_id(
    ax: Axes,
    runs: Runs,
    tables: Mapping[str, pd.DataFrame],
    labels: Mapping[str, str],
    colors: Mapping[str, str] | None,
    more: Entries = (),
) -> None:
    """Draw each run's columns: colour tells the column, or the run if None, and dashes the run."""
    from matplotlib.lines import Line2D

    entries = list(zip(*ax.get_legend_handles_labels(), strict=True))
    names = short_labels(dict.fromkeys(key for table in tables.values() for key in table), labels)
    shades = ["0.2"] * len(runs) if colors else run_colors(ax, runs)
    for key, name in names.items():
        for position, (label, run) in enumerate(runs.items()):
            if key in tables[label]:
                style = {
                    "label": f"{name}, {short_label(label)}" if len(runs) > 1 else name,
                    "color": colors[key] if colors else shades[position],
                    "linestyle": _dashes(position),
                }
                draw_line(ax, tables[label][key], run.amounts.index, **style)
        entries.append((Line2D([], [], color=colors[key] if colors else "none"), name))
    if names and len(runs) > 1:
        for position, label in enumerate(runs):
            sample = Line2D([], [], color=shades[position], linestyle=_dashes(position))
            entries.append((sample, short_label(label)))
    add_legend(ax, [*entries, *more])


def _dashes(position: int) -> Any:
    return (
        ("-", "--", ":", "-.")[position] if position < 4 else (0, (6, *[1.5] * (2 * position - 5)))
    )


def largest(scores: Iterable[pd.Series], top: int) -> list[str]:
    """Return the ids with the highest score in any run, leaving out those that are next to zero."""
    _checks.count(top, "top")
    best = pd.concat(list(scores), axis=1).max(axis=1).astype(float)
    best = best[best > 1e-9 * best.max()]
    return list(best.sort_values(ascending=False, kind="stable").index[:top])


def chosen(ids: str | Iterable[Any], tables: Iterable[Iterable[str]], what: str) -> list[str]:
    """Return the ids that the user named, each of which must be a column of some table."""
    known = {key for table in tables for key in table}
    given = ids if isinstance(ids, Iterable) and not isinstance(ids, str) else [ids]
    keys = [getattr(item, "id", item) for item in given]
    for key in keys:
        if not isinstance(key, str) or key not in known:
            raise _checks.unknown_id(key, known, what)
    if not keys:
        raise InputError(f"Name at least one {what}, or give None for the main ones.")
    return list(dict.fromkeys(keys))


def columns(tables: Mapping[str, pd.DataFrame], keys: Sequence[str]) -> dict[str, pd.DataFrame]:
    """Cut each table down to those of the columns that it has."""
    return {label: table[[key for key in keys if key in table]] for label, table in tables.items()}
