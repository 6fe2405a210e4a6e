"""One solution or several, each with a label."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from .._checks import listing
from ..errors import InputError
from ..fitting.course import Course
from ..fitting.measurements import per_litre
from ..solution import Solution
from ..solution.solution import METHOD_NAMES

Solutions: TypeAlias = Solution | Iterable[Solution] | Mapping[Any, Solution]
Runs: TypeAlias = dict[str, Solution]


def labelled(solutions: Solutions) -> Runs:
    """Return the solutions by label. Those without one are named by what sets them apart."""
    several = isinstance(solutions, Iterable) and not isinstance(solutions, str)
    given: Any = solutions.values() if isinstance(solutions, Mapping) else solutions
    runs = list(given) if several else [given]
    for run in runs:
        if not isinstance(run, Solution):
            raise InputError(
                f"Give a Solution, or a list or mapping of them, not a {type(run).__name__}. "
                "load_solution reads one from a file."
            )
    if not runs:
        raise InputError("There is no solution to show; give at least one.")
    if isinstance(solutions, Mapping):
        labels = [str(label) for label in solutions]
    elif len({run.model_id for run in runs}) > 1:
        labels = [f"{METHOD_NAMES[run.method]} of {run.model_id}" for run in runs]
    else:
        labels = [METHOD_NAMES[run.method] for run in runs]
    return dict(zip(distinct(labels), runs, strict=True))


def distinct(labels: list[str]) -> list[str]:
    """Number the labels that occur more than once."""
    counts = Counter(labels)
    if len(counts) == len(labels):
        return labels
    return distinct([f"{x} {i}" if counts[x] > 1 else x for i, x in enumerate(labels, 1)])


def unit_of(runs: Runs, pattern: str) -> str:
    """Fill the runs' common units into a pattern such as "{amount}/{time}" or "{amount}/L"."""
    units = {}
    for kind in ("time", "amount", "mass"):
        if f"{{{kind}}}" not in pattern:
            continue
        names = {getattr(run.units, kind) for run in runs.values()}
        if len(names - {""}) > 1:
            raise InputError(
                f"The solutions have different units of {kind} ({listing(sorted(names - {''}))}), "
                "so they cannot share an axis. Show them one at a time."
            )
        units[kind] = names.pop() if len(names) == 1 else ""
    if not all(units.values()):
        return "model units"
    name = pattern.format(**units)
    return per_litre(name.removesuffix("/L")) if pattern.endswith("/L") else name


def volume_changes(runs: Runs) -> bool:
    """Tell whether the volume of any run changes over time."""
    return any(Course(run).volume().nunique() > 1 for run in runs.values())
