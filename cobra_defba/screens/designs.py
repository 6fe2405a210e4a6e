"""The three ways to choose members: Monte Carlo draws, a sweep's grid and knock-outs."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import cobra
import numpy as np
import pandas as pd

from .. import _checks
from .._files import PathLike
from ..errors import InputError, LimitError
from ..formulation.network import freeze
from ..formulation.uncertainty import factors_of, ranges_of
from ..methods.planning.options import plain_data
from ..model import DefbaModel, gene_named, reactions_named
from .checkpoint import digest
from .edits import apply_edits, factor_edits, knockout_edits, value_edit
from .member import Member, figure_names
from .result import Screen
from .run import reusable, run_screen
from .sampling import sample_factors

MAX_MEMBERS = 100_000
Axes = Mapping[str, Iterable[Any]]
Targets = str | Iterable[Any]


def monte_carlo(
    model: DefbaModel,
    *,
    samples: int = 100,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    distribution: str = "log-uniform",
    seed: int = 0,
    method: str = "defba",
    start: str = "model",
    record: Iterable[str] | None = None,
    processes: int | None = None,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    progress: bool = True,
    **options: Any,
) -> Screen:
    """Run a model many times, with its uncertain values drawn at random.

    Parameters
    ----------
    model : DefbaModel
        The model. It is not changed.
    samples : int
        The number of members.
    ranges : mapping, optional
        (low, high) factors by name, as in the ``uncertainty`` of ``rdefba``; by default
        ``model.uncertainty``.
    distribution : {"log-uniform", "uniform", "corners"}
        How a factor is drawn from its range.
    seed : int
        Seed of the draws.
    method : {"defba", "sdefba", "rdefba", "rba"}
        What each member runs.
    start : {"model", "wild_type", "balanced"}
        The macromolecules at time 0. "model" keeps the amounts that the model gives, and takes
        the rest from the member's own balanced growth. "wild_type" gives every member the start
        of the unchanged model, and "balanced" its own balanced growth at that biomass.
    record : sequence of str, optional
        What to follow besides the biomass: ids of species and reactions, and "growth_rate".
        By default the externals that the medium starts with.
    processes : int, optional
        Run in this many new processes instead of in this one.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Run on this instead. It is left open.
    checkpoint : str or path, optional
        A file to which each member is saved as it ends. If it exists, the screen resumes.
    progress : bool
        Show progress on a terminal or in a notebook.
    **options
        Those of the method, such as ``quick`` and ``gap``. ``time_limit`` applies to each member.

    Returns
    -------
    Screen
        Its ``table`` has the factors, and its ``bands`` the quantiles over time.

    Raises
    ------
    RunInterrupted
        On Ctrl-C, with the ``Screen`` of the finished members as ``partial``.
    """
    if "uncertainty" in options and method != "rdefba":
        raise InputError("Give the ranges to draw from as ranges=; uncertainty= is for rdefba.")
    _check_size(_checks.count(samples, "samples"))
    drawn = sample_factors(model, samples, ranges=ranges, distribution=distribution, seed=seed)
    network = freeze(model)
    limits = ranges_of(network, ranges)
    members = [
        Member(factor_edits(network, dict(zip(limits, row, strict=True))))
        for row in drawn.to_numpy()
    ]
    design = {"screen": "Monte Carlo", "distribution": distribution, "seed": int(seed)}
    design["ranges"] = digest([[parameter.name, *ends] for parameter, ends in limits.items()])
    return run_screen(
        model, drawn, members, design, method=method, start=start, record=record,
        processes=processes, executor=executor, checkpoint=checkpoint, progress=progress,
        options=options,
    )  # fmt: skip


def sweep(
    model: DefbaModel,
    *,
    factors: Axes | None = None,
    values: Axes | None = None,
    settings: Axes | None = None,
    method: str = "defba",
    start: str = "model",
    record: Iterable[str] | None = None,
    processes: int | None = None,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    progress: bool = True,
    **options: Any,
) -> Screen:
    """Run a model at every point of a grid. The last axis changes fastest.

    Parameters
    ----------
    model : DefbaModel
        The model. It is not changed.
    factors : mapping, optional
        Lists of factors by the names that ``rdefba`` takes, such as ``{"VA": [0.5, 1, 2]}``.
    values : mapping, optional
        Lists of values in the model's units, by "initial_biomass", "volume", "lag" or "WHAT:ID".
        For a species WHAT is initial_amount, inflow, decay, kla, saturation, degradation, weight,
        objective_weight, quota or max_fraction. For a reaction it is kcat_forward, kcat_backward,
        maintenance, lower_bound, upper_bound, proportional_lower_bound or
        proportional_upper_bound. An uptake's vmax, km and ki are named as in ``factors``. Values
        are set before the factors are applied.
    settings : mapping, optional
        Lists of values by option of the method, such as ``{"horizon": [1, 2, 4]}``.
    method, start, record, processes, executor, checkpoint, progress, **options
        As for ``monte_carlo``.

    Returns
    -------
    Screen
        Its ``table`` has a column for each axis.
    """
    network = freeze(model)
    groups = [_axes(factors, "factors"), _axes(values, "values"), _axes(settings, "settings")]
    scaled, fixed, varied = groups
    axes = [axis for group in groups for axis in group.items()]
    if not axes:
        raise InputError("Give factors, values or settings to sweep, such as factors={'all': [1]}.")
    for name in varied.keys() & options.keys():
        raise InputError(f"{name} is both swept and given as an option; keep one of them.")
    _check_size(math.prod(len(points) for _, points in axes))
    _check_values(model, fixed)
    members, rows = [], []
    for by_factor, by_value, by_setting in itertools.product(*map(_grid, groups)):
        edits = [value_edit(name, value) for name, value in by_value.items()]
        # These rescale a gas's initial amount, so one that is swept too must come after them.
        edits.sort(key=lambda edit: edit[0] not in ("volume", "saturation"))
        edits += factor_edits(network, factors_of(network, by_factor))
        members.append(Member(edits, by_setting))
        rows.append([*by_factor.values(), *by_value.values(), *map(_cell, by_setting.values())])
    labels = pd.DataFrame(rows, columns=[*scaled, *fixed, *varied])
    return run_screen(
        model, labels, members, {"screen": "Sweep", "axes": list(labels)}, method=method,
        start=start, record=record, processes=processes, executor=executor, checkpoint=checkpoint,
        progress=progress, options=options,
    )  # fmt: skip


def knockouts(
    model: DefbaModel,
    *,
    genes: Targets | None = None,
    reactions: Targets | None = None,
    method: str = "defba",
    start: str = "model",
    record: Iterable[str] | None = None,
    processes: int | None = None,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    progress: bool = True,
    **options: Any,
) -> Screen:
    """Run the wild type, as member 0, and then one mutant after another.

    Parameters
    ----------
    model : DefbaModel
        The model. It is not changed.
    genes, reactions : sequence or "all", optional
        The ids to knock out, one mutant each; a tuple in the list is one mutant that lacks them
        all. The source id of isozyme copies closes every copy. By default all genes, or all
        reactions if the model has no genes.
    method, start, record, processes, executor, checkpoint, progress, **options
        As for ``monte_carlo``. ``start="balanced"`` is a deletion strain that has adapted, and
        ``start="wild_type"`` a cell that loses the function at time 0.

    Returns
    -------
    Screen
        Its ``table`` has the ``knockout``, its ``kind``, the reactions that it has ``closed``,
        and ``relative``: the objective or growth rate over that of the wild type.
    """
    network = freeze(model)
    if genes is None and reactions is None:
        genes, reactions = ("all", None) if model.genes else (None, "all")
    pairs = zip(network.labels.origins, model.reactions, strict=False)
    sources = list(dict.fromkeys(origin for origin, _ in pairs))
    mutants = [("gene", ids) for ids in _targets(genes, model.genes.list_attr("id"), "genes")]
    mutants += [("reaction", ids) for ids in _targets(reactions, sources, "reactions")]
    if not mutants:
        raise InputError(f"There is nothing to knock out in {model.id!r}; name genes or reactions.")
    _check_size(len(mutants))
    members, rows = [Member()], [("wild type", "none", "")]
    for kind, ids in mutants:
        if kind == "gene":
            closed = _needing(model, ids)
        else:
            closed = [reaction for name in ids for reaction in reactions_named(model, name)]
        members.append(Member(knockout_edits(closed)))
        rows.append((" + ".join(ids), kind, " ".join(name for _, name, _ in members[-1].edits)))
    return run_screen(
        model, pd.DataFrame(rows, columns=["knockout", "kind", "closed"]), members,
        {"screen": "Knock-outs"}, method=method, start=start, record=record, processes=processes,
        executor=executor, checkpoint=checkpoint, progress=progress, options=options,
        finish=_with_relative,
    )  # fmt: skip


def _check_size(count: int) -> None:
    if count > MAX_MEMBERS:
        raise LimitError(f"{count:,} members are over the limit of {MAX_MEMBERS:,}. Split them.")


def _axes(given: Axes | None, what: str) -> dict[str, list[Any]]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{what} must map names to lists, not be {given!r}.")
    axes = {}
    for name, points in (given or {}).items():
        if isinstance(points, str | Mapping) or not isinstance(points, Iterable):
            raise InputError(f"{what}[{name!r}] must be a list, such as [{points!r}].")
        axes[name] = [reusable(point) for point in itertools.islice(points, MAX_MEMBERS + 1)]
        if not axes[name]:
            raise InputError(f"{what}[{name!r}] is empty; give at least one value.")
    return axes


def _grid(axes: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(axes, point, strict=True)) for point in itertools.product(*axes.values())]


def _cell(setting: Any) -> Any:
    """Return a setting as one cell of a table."""
    plain = plain_data(setting)
    return repr(setting) if isinstance(plain, list | dict) else plain


def _check_values(model: DefbaModel, values: dict[str, list[Any]]) -> None:
    """Try each value on a copy of the model, so that a bad one stops the sweep at once."""
    trial = model.copy() if values else model
    for name, points in values.items():
        # Whether a bound is in order depends on the other one, which may be swept too.
        for point in points:
            with trial:
                what, owner, value = value_edit(name, point)
                if what.endswith("_bound"):
                    reactions_named(trial, owner)
                else:
                    apply_edits(trial, [(what, owner, value)])


def _targets(given: Targets | None, every: list[str], what: str) -> list[tuple[str, ...]]:
    """Return the ids that each mutant lacks."""
    if given is None:
        return []
    if isinstance(given, str) or not isinstance(given, Iterable):
        given = every if given == "all" else [given]
    mutants = []
    for entry in given:
        group = entry if isinstance(entry, tuple | list) else [entry]
        ids = tuple(getattr(item, "id", item) for item in group)
        if not ids or not all(isinstance(name, str) for name in ids):
            raise InputError(f"{what} takes ids and tuples of ids, not {entry!r}.")
        mutants.append(ids)
    return mutants


def _needing(model: DefbaModel, genes: tuple[str, ...]) -> list[cobra.Reaction]:
    """Return the reactions that cannot run without these genes."""
    return [
        reaction
        for name in genes
        for reaction in gene_named(model, name).reactions
        if not reaction.gpr.eval({*genes, *(g.id for g in reaction.genes if not g.functional)})
    ]


def _with_relative(screen: Screen) -> Screen:
    table, aim = screen.table.copy(), figure_names(screen.method)[0]
    wild_type = table[aim].get(0, np.nan) or np.nan
    table.insert(table.columns.get_loc(aim) + 1, "relative", table[aim] / wild_type)
    return replace(screen, table=table)
