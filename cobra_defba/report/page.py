"""Puts the facts, figures and tables of some runs on one page."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import resources
from typing import Any

from .._checks import listing
from .._files import PathLike, atomic_path
from .._version import __version__
from ..fitting.course import Course
from ..fitting.measurements import Measurements
from ..plots.labels import macromolecule_labels
from ..plots.runs import Runs, Solutions, labelled
from ..solution.solution import FINISHED, Solution, is_quick, is_unproven, saturates
from .figures import figures
from .tables import tables


def write_report(
    solutions: Solutions,
    path: PathLike,
    *,
    title: str | None = None,
    concentrations: bool = False,
    measurements: Measurements | None = None,
) -> None:
    """Write one HTML page on a run or a comparison. It needs no other file and no network.

    Parameters
    ----------
    solutions : Solution, list of Solution, or mapping of label to Solution
        One run, or several in the same units.
    path : str or path
        The file, usually ending in ``.html``. It is replaced atomically.
    title : str, optional
        The heading; by default it names the models and the runs.
    concentrations : bool
        Draw the biomass and the medium per litre, and add a table of them.
    measurements : Measurements, optional
        Draw these over the runs, and add the table of ``compare``. The page is then in
        concentrations.
    """
    import jinja2

    runs = labelled(solutions)
    concentrations = concentrations or measurements is not None
    listed = tables(runs, concentrations, measurements)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    page = environment.from_string(_asset("report.html")).render(
        title=title or _title(runs),
        labels=list(runs),
        unfinished={label: run for label, run in runs.items() if run.status not in FINISHED},
        unproven=[label for label, run in runs.items() if is_unproven(run)],
        quick=[label for label, run in runs.items() if is_quick(run)],
        local=[label for label, run in runs.items() if _is_local_optimum(run)],
        summary=_side_by_side(_summaries(runs)),
        settings=_side_by_side([run.settings for run in runs.values()]),
        versions=_side_by_side([run.versions for run in runs.values()]),
        figures=figures(runs, concentrations, measurements),
        tables=listed,
        version=__version__,
        style=_asset("report.css"),
        script=_asset("report.js"),
    )
    with atomic_path(path) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="replace")


def _is_local_optimum(run: Solution) -> bool:
    return run.status == "feasible" and not is_quick(run) and saturates(run)


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _title(runs: Runs) -> str:
    models = {run.model_id for run in runs.values()}
    labels = ", ".join(runs) if len(runs) <= 4 else f"{len(runs)} runs"
    return f"{models.pop()}: {labels}" if len(models) == 1 else labels


def _summaries(runs: Runs) -> list[Mapping[str, Any]]:
    """Return each run's summary, with the macromolecules called as in the figures."""
    labels = macromolecule_labels(runs)
    summaries: list[Mapping[str, Any]] = []
    for run in runs.values():
        shares = run.mass_fractions.iloc[-1].sort_values(ascending=False)
        parts = listing(f"{labels[key]} {share:.1%}" for key, share in shares[shares > 0].items())
        facts = {**run.summary(), **_reactor_facts(run), "final shares": parts}
        # The notes stay last.
        summaries.append(dict(sorted(facts.items(), key=lambda fact: fact[0] == "notes")))
    return summaries


def _reactor_facts(run: Solution) -> dict[str, str]:
    """Return what a summary leaves out: the litres fed and sampled, and the foresight."""
    changes, facts = Course(run).volume().diff(), {}
    if fed := changes.clip(lower=0).sum():
        facts["fed"] = f"{fed:.6g} L"
    if sampled := changes.clip(upper=0).sum():
        facts["sampled"] = f"{-sampled:.6g} L"
    if not run.settings.get("foresight", True):
        facts["foresight"] = "none: the cell plans as if the present medium would last"
    return facts


def _side_by_side(facts: list[Mapping[str, Any]]) -> dict[str, list[str]]:
    """Return for each name its value in each run, as text."""
    names = dict.fromkeys(name for one in sorted(facts, key=len, reverse=True) for name in one)
    return {name: [_text(one.get(name, "")) for one in facts] for name in names}


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, Mapping):
        parts = ", ".join(f"{k} = {_text(v)}" for k, v in value.items() if k != "type")
        return f"{value.get('type', '')}({parts})" if value else "none"
    if isinstance(value, list):
        if value and isinstance(value[0], Mapping):
            return "\n".join(map(_text, value))
        return f"[{', '.join(map(_text, value))}]" if value else "none"
    return str(value)
