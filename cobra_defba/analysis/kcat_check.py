"""Whether a time course still fits its enzymes when the kcats are different."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .. import _checks
from ..errors import InputError, UnknownIdError
from ..formulation.network import freeze
from ..formulation.parameters import KINDS
from ..formulation.program import Floats, Ints
from ..formulation.schemes import scheme_named
from ..model import DefbaModel
from ..solution import Solution
from .reading import step_ends

# A lack of enzyme under this share of the biomass is the solver's rounding.
_NOISE = 1e-12
_SPANS = ["first_time", "last_time", "duration"]
_COLUMNS = ["scenario", "enzyme", "time", "needed", "present", "saturation", *_SPANS]


def check_kcats(
    solution: Solution,
    kcats: Mapping[str, float] | Sequence[Mapping[str, float]] | pd.DataFrame | DefbaModel,
    *,
    by_step: bool = False,
    tolerance: float = 1e-6,
) -> pd.DataFrame:
    """List the enzyme capacities that a solution's fluxes break under other kcats.

    Nothing is solved. For the midpoint and Euler schemes the check is exact. For the others it
    holds for the means over each step, and can miss a break in a single stage or grid point.

    Parameters
    ----------
    solution : Solution
        From any method, or from ``load_solution``.
    kcats : mapping, sequence of mapping, pandas.DataFrame or DefbaModel
        Factors on the solution's kcats by name, as in the ``scenarios`` of ``rdefba``: a
        reaction, an enzyme, "all" or "kcats". Several scenarios are a list, or the rows of a
        table such as ``sample_factors`` returns. A model gives its own kcats and enzymes.
    by_step : bool
        Give a row for every broken step, not only for the worst one of each enzyme.
    tolerance : float
        The relative excess that is let pass.

    Returns
    -------
    pandas.DataFrame
        Empty if nothing breaks. Otherwise a row for each ``scenario`` and ``enzyme`` that
        breaks, the worst first within a scenario: the ``time`` at which the worst step starts,
        the amounts ``needed`` and ``present`` in it, and their ratio, ``saturation``. The
        broken steps lie from ``first_time`` to ``last_time`` and add up to ``duration``.
    """
    if not isinstance(solution, Solution):
        raise InputError(f"check_kcats takes a Solution first, not {type(solution).__name__}.")
    tolerance = _checks.non_negative(tolerance, "tolerance")
    table = _kcats_of(solution, kcats) if isinstance(kcats, DefbaModel) else solution.reactions
    table = table[table["enzyme"] != ""]
    load, (enzyme_of, enzymes) = _load(solution, table), pd.factorize(table["enzyme"])
    present = _present(solution, enzymes)
    weight = solution.species["weight"][enzymes].to_numpy()[:, np.newaxis]
    noise = _NOISE * solution.biomass.to_numpy()[:-1] / np.where(weight > 0, weight, np.inf)
    allowed, times = present * (1 + tolerance) + noise, solution.amounts.index.to_numpy()
    summing = sparse.csr_array(
        (np.ones(len(table)), (enzyme_of, np.arange(len(table)))), (len(enzymes), len(table))
    )
    scenarios = [(0, 1.0)] if isinstance(kcats, DefbaModel) else _factors(solution, table, kcats)
    labels, parts = [], []
    for label, factors in scenarios:
        needed = summing @ (load / np.reshape(factors, (-1, 1)))
        labels.append(label)
        parts.append(_breaks(needed, present, needed > allowed, times, by_step))
    enzyme, *numbers = map(np.concatenate, zip(*parts, strict=True))
    scenario = pd.Index(labels).repeat([len(part[0]) for part in parts])
    return pd.DataFrame(dict(zip(_COLUMNS, [scenario, enzymes[enzyme], *numbers], strict=True)))


def _kcats_of(solution: Solution, model: DefbaModel) -> pd.DataFrame:
    """Return another model's enzymes and kcats, for the reactions of a solution."""
    network, own = freeze(model), solution.reactions
    states = network.labels.states
    columns = {
        "enzyme": [states[index] if index >= 0 else "" for index in network.enzyme],
        "kcat_forward": network.kcat[0],
        "kcat_backward": network.kcat[1],
    }
    table = pd.DataFrame(columns, list(network.labels.reactions))
    if len(lost := own.index[own["enzyme"] != ""].difference(table.index)):
        raise UnknownIdError(
            f"The model {model.id!r} lacks the solution's reactions {_checks.listing(lost)}. "
            "Give a model of the same network, or factors by name."
        )
    table = table[table.index.isin(own.index)]
    if new := sorted(set(table["enzyme"]) - {"", *solution.species.index}):
        raise UnknownIdError(
            f"The solution has no amounts of {_checks.listing(new)}, which {model.id!r} uses as "
            "enzymes. Give a model of the same network, or factors by name."
        )
    return table


def _load(solution: Solution, table: pd.DataFrame) -> Floats:
    """Return the amount of enzyme that each reaction occupies, reactions by steps."""
    flux = solution.fluxes[table.index].to_numpy().T
    forward, backward = table[["kcat_forward", "kcat_backward"]].to_numpy(float).T[..., np.newaxis]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(flux == 0, 0.0, np.abs(flux) / np.where(flux > 0, forward, backward))


def _present(solution: Solution, enzymes: pd.Index) -> Floats:
    """Return the amounts that the scheme sets against the load, enzymes by steps."""
    scheme = scheme_named(solution.settings["scheme"])
    amounts = solution.amounts[enzymes].to_numpy().T.clip(min=0)
    first, last = scheme.stage_states[0] if scheme.stages == 1 else (0.5, 0.5)
    present = first * amounts[:, :-1] + last * step_ends(solution, amounts.T).T
    if scheme.stages == 1:
        return present
    # The amounts inside a step are not kept, but the saturation tells their mean.
    own = solution.reactions[solution.reactions["enzyme"] != ""]
    busy = pd.DataFrame(_load(solution, own)).groupby(own["enzyme"].to_numpy()).sum()
    work = busy.reindex(enzymes).to_numpy()
    share = solution.saturation.reindex(columns=enzymes).to_numpy().T
    return np.divide(work, share, out=present, where=(share > 0) & (work > 0))


def _breaks(
    needed: Floats, present: Floats, broken: np.ndarray, times: Floats, by_step: bool
) -> tuple[np.ndarray, ...]:
    """Return the columns of one scenario's rows, but for its label."""
    enzymes = np.flatnonzero(broken.any(axis=1))
    needed, present, broken = needed[enzymes], present[enzymes], broken[enzymes]
    with np.errstate(divide="ignore", invalid="ignore"):
        saturation = np.where(broken, needed / np.abs(present), 0.0)
    if by_step:
        step, row = np.nonzero(broken.T)
    else:
        # Rounded, so that of steps that are equally bad the first is named.
        rounded = saturation.round(7)
        row = np.argsort(-rounded.max(axis=1), kind="stable")
        step = rounded[row].argmax(axis=1)
    first, past_last = broken.argmax(axis=1), len(times) - 1 - broken[:, ::-1].argmax(axis=1)
    at_step = (values[row, step] for values in (needed, present, saturation))
    spans = (values[row] for values in (times[first], times[past_last], broken @ np.diff(times)))
    return enzymes[row], times[step], *at_step, *spans


def _factors(solution: Solution, table: pd.DataFrame, given: Any) -> Iterator[tuple[Any, Floats]]:
    """Yield each scenario's label and its factor on each catalysed reaction."""
    names = _Names(solution, table)
    if isinstance(given, pd.DataFrame) and len(given):
        source = names.sources(tuple(given.columns))
        for label, row in zip(given.index, given.to_numpy(), strict=True):
            yield label, _checked(given.columns, row)[source]
        return
    scenarios = [given] if isinstance(given, Mapping | pd.Series) else given
    if not isinstance(scenarios, Sequence) or isinstance(scenarios, str) or not scenarios:
        raise InputError(
            "kcats must be factors by name such as {'all': 0.8}, a list or table with at least "
            "one such scenario, or a DefbaModel."
        )
    for label, scenario in enumerate(scenarios):
        if not isinstance(scenario, Mapping | pd.Series):
            raise InputError(f"A scenario must map names to factors, not be {scenario!r}.")
        factors = dict(scenario)
        yield label, _checked(list(factors), list(factors.values()))[names.sources(tuple(factors))]


def _checked(names: Sequence[str], values: Sequence[Any]) -> Floats:
    """Return the factors, with a 1 appended for the kcats that none of them names."""
    if not all(isinstance(value, float) and 0 < value < np.inf for value in values):
        for name, value in zip(names, values, strict=True):
            _checks.positive(value, f"The factor on {name!r}")
    return np.append(np.array(values, dtype=float), 1.0)


class _Names:
    """Finds the kcats that the names of ``rdefba`` stand for, from a solution's tables alone."""

    def __init__(self, solution: Solution, table: pd.DataFrame) -> None:
        self._count = len(table)
        every = [*solution.reactions["origin"], *solution.reactions.index]
        reactions = dict.fromkeys(every, np.empty(0, dtype=int)) | table.groupby("origin").indices
        reactions |= {name: np.array([index]) for index, name in enumerate(table.index)}
        enzymes = table.groupby("enzyme").indices
        self._positions = {f"kcat:{name}": found for name, found in reactions.items()}
        self._positions |= {f"enzyme:{name}": found for name, found in enzymes.items()}
        self._plain = enzymes | reactions
        self._positions |= self._plain
        self._known: dict[tuple[str, ...], Ints] = {}

    def sources(self, names: tuple[str, ...]) -> Ints:
        """Return for each kcat the position of the name that sets it, or -1."""
        if names not in self._known:
            source, rest = np.full(self._count, -1), -1
            for index, name in enumerate(names):
                if name in ("all", "kcats") and name not in self._positions:
                    if rest >= 0:
                        raise InputError("'all' and 'kcats' name the same values; keep one.")
                    rest = index
                    continue
                positions = self._find(name)
                if (rival := source[positions].max()) >= 0:
                    raise InputError(
                        f"{names[rival]!r} and {name!r} name the same value; keep one of them."
                    )
                source[positions] = index
            self._known[names] = np.where(source < 0, rest, source)
        return self._known[names]

    def _find(self, name: str) -> Ints:
        if name not in self._positions:
            kind = str(name).partition(":")[0]
            if ":" in str(name) and kind in KINDS and kind not in ("kcat", "enzyme"):
                raise InputError(f"{name!r} is no kcat, and only kcats are checked; leave it out.")
            raise _checks.unknown_id(name, self._plain, "reaction or enzyme")
        if not len(self._positions[name]):
            raise InputError(f"{name!r} needs no enzyme, so it has no kcat.")
        return self._positions[name]
