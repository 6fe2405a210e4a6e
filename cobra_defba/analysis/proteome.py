"""Where the cell invests its protein, and which enzymes hold it back."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scipy import sparse

from .. import _checks
from ..errors import InputError
from ..solution import Solution
from ..solution.solution import CYCLIC
from .reading import enzyme_loads, grid_of, step_means, time_within

UNASSIGNED = "unassigned"
# These groups give a species' type in SBML, not its function.
_TYPE_GROUPS = ("enzymes", "quota", "storage", "extracellular")
_NOISE = 1e-9


def proteome_shares(
    solution: Solution,
    *,
    by: str | Mapping[str, Iterable[str]] = "subsystem",
    of: str = "enzymes",
) -> pd.DataFrame:
    """Sum the mass shares of the enzymes by what they do, over time.

    An enzyme with several reactions is split in proportion to how much of it each occupies
    (flux/kcat) in the step that starts then. While it is idle, the whole run counts, and if it
    never works, its reactions count alike. A reaction in several groups is split evenly.
    A group that names the enzyme itself takes it whatever its reactions are.

    Parameters
    ----------
    solution : Solution
        A time course.
    by : {"subsystem", "group"} or mapping
        The reactions' subsystems, the model's SBML groups, or your own lists of reaction and
        macromolecule ids by name. What belongs nowhere is "unassigned".
    of : {"enzymes", "biomass"}
        What the shares add up to: the macromolecules of kind "enzyme", or all of them. In the
        second case the others stand under their kind, unless a group names them.

    Returns
    -------
    pandas.DataFrame
        Time by category, the largest first. Each row adds up to 1.
    """
    grid, species = grid_of(solution), solution.species
    whole = _checks.choice(of, ("enzymes", "biomass"), "of") == "biomass"
    kinds = species["kind"][species["kind"] != "external" if whole else species["kind"] == "enzyme"]
    masses = solution.amounts[kinds.index] * species["weight"][kinds.index]
    categories = _categories(solution, by)
    loads = enzyme_loads(solution)
    owners = solution.reactions["enzyme"][loads.columns]
    by_reactions = set(owners) & set(kinds.index[kinds == "enzyme"]) - categories.keys()
    owners = owners[owners.isin(by_reactions)]
    parts = masses[owners].to_numpy() * _splits(loads[owners.index], owners, np.diff(grid))
    homes = [
        categories.get(reaction) or categories.get(origin) or [UNASSIGNED]
        for reaction, origin in solution.reactions["origin"][owners.index].items()
    ]
    undivided = kinds[~kinds.index.isin(by_reactions)]
    homes += [
        categories.get(name) or [UNASSIGNED if kind == "enzyme" else kind]
        for name, kind in undivided.items()
    ]
    parts = np.hstack([parts, masses[undivided.index].to_numpy()])
    names = pd.Index(sorted({name for home in homes for name in home}), name="category")
    spread = sparse.lil_array((len(homes), len(names)))
    for row, home in enumerate(homes):
        spread[row, names.get_indexer(home)] = 1 / len(home)
    shares = pd.DataFrame(parts @ spread.tocsr(), masses.index, names)
    shares = shares.div(masses.sum(axis=1), axis=0)
    return shares[shares.mean().sort_values(ascending=False, kind="stable").index]


def limiting_enzymes(
    solution: Solution,
    *,
    start: float | None = None,
    end: float | None = None,
    top: int | None = 10,
) -> pd.DataFrame:
    """Rank the enzymes by what the objective would gain if they were faster.

    Saturation alone says little, since an optimal cell saturates nearly all that it makes. The
    ranking weighs the busy amount of each enzyme by its capacity price. The prices of a quick run
    are those of the small model that it solved.

    Parameters
    ----------
    solution : Solution
        A time course.
    start, end : float, optional
        The period, in the model's time unit; by default the whole run.
    top : int, optional
        The most rows to return; None for every enzyme that limits.

    Returns
    -------
    pandas.DataFrame
        By enzyme. ``control`` is its share of the gain from making all enzymes faster alike.
        ``elasticity`` is d ln(objective) / d ln(its kcats in the period); it is NaN for receding
        runs and for a ``Product``, whose prices belong to another objective. ``saturation`` and
        ``mass_fraction`` are means, ``first`` and ``last`` enclose the steps in which it limits,
        and ``reactions`` names its busiest reactions.
    """
    grid, spans = grid_of(solution), time_within(solution, start, end)
    count = None if top is None else _checks.count(top, "top")
    loads, enzymes = enzyme_loads(solution), solution.capacity_prices.columns
    owners = solution.reactions["enzyme"][loads.columns]
    busy = loads.T.groupby(owners).sum().T.reindex(columns=enzymes, fill_value=0.0)
    gains = (solution.capacity_prices * busy).clip(lower=0).mul(spans, axis=0)
    limiting = gains > _NOISE * max(gains.to_numpy().max(initial=0.0), 0.0)
    limiting &= gains > _NOISE**1.5 * abs(solution.objective_value)
    gain = gains.sum()[limiting.any()].sort_values(ascending=False, kind="stable")
    chosen = gain.index[:count]
    work = (spans @ loads).sort_values(ascending=False, kind="stable")
    work = work[work > 0]
    origins = solution.reactions["origin"]
    own_prices = solution.method == "defba" and isinstance(solution.settings["objective"], str)
    own_prices |= solution.method == CYCLIC
    present = spans @ step_means(solution, solution.amounts[chosen].to_numpy())
    fractions = step_means(solution, solution.mass_fractions[chosen].to_numpy(), shares=True)
    columns = {
        "name": solution.species["name"][chosen],
        "control": gain[chosen] / gain.sum(),
        "elasticity": gain[chosen] / solution.objective_value if own_prices else np.nan,
        "saturation": spans @ busy[chosen] / present,
        "mass_fraction": spans @ fractions / spans.sum(),
        "first": np.array([grid[:-1][limiting[name]][0] for name in chosen]),
        "last": np.array([grid[1:][limiting[name]][-1] for name in chosen]),
        "reactions": [
            _checks.listing(origins[work.index[owners[work.index] == name]].unique(), 3)
            for name in chosen
        ],
    }
    return pd.DataFrame(columns, chosen)


def _categories(solution: Solution, by: str | Mapping[str, Iterable[str]]) -> dict[str, list[str]]:
    """Return the categories of each reaction or macromolecule that has any."""
    reactions = solution.reactions
    groups: Mapping[str, Iterable[str]]
    if isinstance(by, Mapping):
        groups = {name: [ids] if isinstance(ids, str) else list(ids) for name, ids in by.items()}
        known = {*reactions.index, *reactions["origin"], *solution.species.index}
        for member in (member for members in groups.values() for member in members):
            if not isinstance(member, str) or member not in known:
                raise _checks.unknown_id(member, known, "reaction or macromolecule")
    elif _checks.choice(by, ("subsystem", "group"), "by, unless a mapping,") == "subsystem":
        return {reaction: [name] for reaction, name in reactions["subsystem"].items() if name}
    else:
        groups = {k: ids for k, ids in solution.groups.items() if k.lower() not in _TYPE_GROUPS}
        if not groups:
            raise InputError(
                f"{solution.model_id!r} has no groups. Use by='subsystem', or give your own "
                "as by={'name': [ids]}."
            )
    categories: dict[str, list[str]] = {}
    for name, members in groups.items():
        for member in dict.fromkeys(members):
            categories.setdefault(member, []).append(str(name))
    return categories


def _splits(loads: pd.DataFrame, owners: pd.Series, steps: np.ndarray) -> np.ndarray:
    """Return each reaction's share of its enzyme, at each grid point."""
    position = pd.factorize(owners)[0]

    def shares(values: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
        totals = np.array([np.bincount(position, row)[position] for row in values])
        return np.where(totals > 0, values / np.where(totals > 0, totals, 1), otherwise)

    values = loads.to_numpy()
    overall = shares((steps @ values)[np.newaxis], 1 / np.bincount(position)[position])
    return shares(np.vstack([values, values[-1:]]), overall)
