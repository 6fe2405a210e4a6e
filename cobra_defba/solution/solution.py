"""The time course that a method returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from .._checks import listing
from .._files import PathLike
from ..model import Units
from . import archive
from .summary import Summarised, Summary, per, quantity

CYCLIC = "cyclic_growth"
METHOD_NAMES = {"defba": "deFBA", "sdefba": "sdeFBA", "rdefba": "rdeFBA", CYCLIC: "cyclic growth"}
# The statuses of a run that nothing cut short.
FINISHED = ("optimal", "feasible")
SATURATION_NOTE = "Saturating uptake:"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution(Summarised):
    """A time course, in the model's own units.

    Amounts have a row for each grid point, and show the state after any bolus, sample or
    shift at that time. Rates have a row for each step, at its start, and are means over the step.

    Attributes
    ----------
    method : {"defba", "sdefba", "rdefba", "cyclic_growth"}
        What made it.
    model_id : str
        The model's id.
    status : str
        optlang's word: "optimal", "feasible" for a quick run or one with saturating uptake, or
        in the ``partial`` of an error what ended the run.
    objective_value : float
        The objective of this trajectory, from 0 to its last time. That of a cycle is its factor.
    residual : float
        The worst violation of a constraint, relative to that constraint's own terms.
    amounts : pandas.DataFrame
        Time by limited external and macromolecule.
    fluxes : pandas.DataFrame
        Time by reaction, amount/time for the whole culture.
    exchange : pandas.DataFrame
        Time by external, unlimited ones too: what the cells give off (+) or take up (-),
        amount/time.
    saturation : pandas.DataFrame
        Time by enzyme: the share of it that is busy, at the model's own kcats; NaN where
        there is none of it.
    shadow_prices : pandas.DataFrame
        Time by species: the gain in the objective from one more unit, supplied over that step.
    capacity_prices : pandas.DataFrame
        Time by enzyme: the gain from the work of one more unit of it, for one unit of time.
        In receding runs both kinds of price refer to the objective of that step's window.
    dilution : pandas.Series
        The dilution rate in each step, 1/time.
    species : pandas.DataFrame
        ``name``, ``kind``, ``weight`` and ``objective_weight`` of each column of ``amounts``.
    reactions : pandas.DataFrame
        ``name``, ``origin``, ``subsystem``, ``enzyme``, ``kcat_forward``, ``kcat_backward`` and
        ``mass_change`` (biomass made by one unit of flux) of each column of ``fluxes``.
    groups : dict
        The ids in each of the model's groups, by its name.
    settings : dict
        The options of the run, with defaults filled in.
    robustness : dict
        For rdeFBA: ``selection`` ("corners", "sample" or "listed"), the numbers of
        ``scenarios`` and ``uncertain_values``, and for a sample its ``sampling_error``.
    units : Units
        The model's units.
    notes : list of str
        Choices that the run made, such as a start from balanced growth.
    versions : dict
        Versions of this package and its solvers at the time of the run.
    gap : float
        How far the optimum may lie above ``objective_value``, as a share of it: proven or, for
        a quick run, estimated. In a receding run, the largest of any window; in one that starves,
        that of the objective in which starved steps count for little. With saturating uptake
        nothing is proven, and it is infinite.
    volume : pandas.Series
        Litres of culture, by time.
    sampled : pandas.Series
        The share of the culture that samples took at each time.
    mismatch : float
        The most by which a saturating uptake misses its law, as a share of it.
    switches : pandas.DataFrame
        Time by switch: whether it is on in each step. It has no columns if the model has none.
    """

    method: str
    model_id: str
    status: str
    objective_value: float
    residual: float
    amounts: pd.DataFrame
    fluxes: pd.DataFrame
    exchange: pd.DataFrame
    saturation: pd.DataFrame
    shadow_prices: pd.DataFrame
    capacity_prices: pd.DataFrame
    dilution: pd.Series
    species: pd.DataFrame
    reactions: pd.DataFrame
    groups: dict[str, list[str]]
    settings: dict[str, Any]
    robustness: dict[str, Any]
    units: Units
    notes: list[str]
    versions: dict[str, str]
    gap: float = 0.0
    volume: pd.Series = None  # type: ignore[assignment]
    sampled: pd.Series = None  # type: ignore[assignment]
    mismatch: float = 0.0
    switches: pd.DataFrame = None  # type: ignore[assignment]

    # The plots layer, which depends on this one, supplies it.
    plot: ClassVar[Any]

    def __post_init__(self) -> None:
        for name, usual in (("volume", 1.0), ("sampled", 0.0)):
            if getattr(self, name) is None:
                object.__setattr__(self, name, pd.Series(usual, self.amounts.index, name=name))
        if self.switches is None:
            none = pd.Index([], name="switch", dtype=self.species.index.dtype)
            table = pd.DataFrame(np.zeros((len(self.fluxes), 0), bool), self.fluxes.index, none)
            object.__setattr__(self, "switches", table)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle may be from before a culture had a volume, or a model switches.
        vars(self).update(state)
        self.__post_init__()

    @property
    def concentrations(self) -> pd.DataFrame:
        """The medium in amount/L and the ``biomass`` in mass/L, by time: mM and g/L as a rule."""
        return pd.concat([self.biomass, self.medium], axis=1).div(self.volume, axis=0)

    @property
    def medium(self) -> pd.DataFrame:
        """The amounts of the limited externals, time by species."""
        return self.amounts.loc[:, self.species["kind"] == "external"]

    @property
    def biomass(self) -> pd.Series:
        """The total mass of the macromolecules, by time."""
        return (self.amounts @ self.species["weight"]).rename("biomass")

    @property
    def mass_fractions(self) -> pd.DataFrame:
        """Each macromolecule's share of the biomass, time by macromolecule."""
        masses = self.amounts * self.species["weight"]
        return masses.loc[:, self.species["kind"] != "external"].div(self.biomass, axis=0)

    @property
    def growth_rate(self) -> pd.Series:
        """The specific growth rate in each step, 1/time, with what dilution and samples take."""
        logs = np.log(self.biomass.where(self.biomass > 0).to_numpy())
        gains = np.diff(logs) - np.log1p(-self.sampled.to_numpy()[1:])
        return (self.dilution + gains / np.diff(self.amounts.index)).rename("growth_rate")

    @property
    def growth_factor(self) -> float:
        """The biomass at the end over that at the start; in a cycle, that of each macromolecule."""
        return float(self.biomass.iloc[-1] / self.biomass.iloc[0])

    @property
    def original_fluxes(self) -> pd.DataFrame:
        """The fluxes with isozyme copies summed under their id in the source model."""
        summed = self.fluxes.T.groupby(self.reactions["origin"], sort=False).sum().T
        return summed.rename_axis(columns="reaction")

    @property
    def biomass_consumption(self) -> pd.Series:
        """The mass that reactions break down in each step, mass/time.

        This shows endogenous respiration and the use of storage; degradation is not in it.
        """
        made = self.fluxes * self.reactions["mass_change"]
        return (-made).clip(lower=0).sum(axis=1).rename("biomass_consumption")

    def summary(self) -> Summary:
        """Return the main facts, for printing."""
        units, biomass, medium = self.units, self.biomass, self.medium
        medium = medium.where(medium > 1e-9 * medium.max(), 0.0)  # hides rounding noise
        change = medium.iloc[-1] - medium.iloc[0]
        moved = change[change.abs() > 1e-4 * medium.max()].abs().sort_values(ascending=False)
        shares = self.mass_fractions.iloc[-1].sort_values(ascending=False)
        consumed = self.biomass_consumption @ np.diff(biomass.index)
        flipping_first = sorted(self.switches, key=lambda name: -self.switches[name].nunique())
        horizon = self.settings.get("horizon")
        facts = {
            "method": f"{METHOD_NAMES[self.method]} of {self.model_id}",
            "status": f"{self.status}, worst residual {self.residual:.1e}",
            "objective": quantity(self.objective_value) * (self.method != CYCLIC),
            "growth factor": self._cycle_text() if self.method == CYCLIC else "",
            "gap": self._gap_text(),
            "mismatch": self._mismatch_text(),
            "time": f"0 to {quantity(biomass.index[-1], units.time)} in {len(self.fluxes)} steps",
            "horizon": quantity(horizon, units.time) if horizon else "",
            "scenarios": self._scenario_text(),
            "volume": self._volume_text(),
            "biomass": f"{biomass.iloc[0]:.6g} to {quantity(biomass.iloc[-1], units.mass)}",
            "biomass consumed": quantity(consumed, units.mass)
            * bool(consumed > 1e-9 * biomass.max()),
            "top growth rate": quantity(self.growth_rate.max(), per(units.time)),
            "medium": listing(
                f"{name} {medium[name].iloc[0]:.4g} to {medium[name].iloc[-1]:.4g}"
                for name in moved.index
            ),
            "switches": listing(map(self._switch_text, flipping_first)),
            "final shares": listing(f"{name} {x:.1%}" for name, x in shares[shares > 0].items()),
            "notes": " ".join(self.notes),
        }
        return Summary(facts)

    def save(self, path: PathLike) -> None:
        """Write the solution as a zip of CSV tables, which ``load_solution`` reads back whole.

        Parameters
        ----------
        path : str or path
            The file, usually ending in ``.zip``. It is replaced atomically.
        """
        archive.write(vars(self), path)

    def _cycle_text(self) -> str:
        rate = np.average(self.growth_rate, weights=np.diff(self.amounts.index))
        mean = quantity(rate, per(self.units.time))
        return f"{self.growth_factor:.6g} in each period, at a mean growth rate of {mean}"

    def _gap_text(self) -> str:
        if not np.isfinite(self.gap):
            return "not known"
        whose = "the objective" if self.method in ("defba", CYCLIC) else "a window's objective"
        if is_quick(self) and not (self.method == "defba" and self.switches.size):
            return f"an estimated loss of {self.gap:.2%} of {whose}"
        return f"at most {self.gap:.1e} of {whose}" if self.gap else "0"

    def _mismatch_text(self) -> str:
        return f"at most {self.mismatch:.1e} of a saturating uptake's limit" * saturates(self)

    def _switch_text(self, name: str) -> str:
        states, words = self.switches[name], ("off", "on")
        flips = states[states != states.shift(fill_value=states.iloc[0])]
        later = [f"{words[int(on)]} from {time:g}" for time, on in flips.items()]
        later = [f"flips {len(later)} times"] if len(later) > 2 else later
        return f"{name} ({', '.join([words[int(states.iloc[0])], *later])})"

    def _volume_text(self) -> str:
        volume, samples = self.volume, int((self.sampled > 0).sum())
        if (volume == 1).all() and not samples:
            return ""
        start = f"{volume.iloc[0]:.6g} to " * (volume.nunique() > 1)
        taken = f", after {samples} sample{'s' * (samples > 1)}" * bool(samples)
        return f"{start}{quantity(volume.iloc[-1], 'L')}{taken}"

    def _scenario_text(self) -> str:
        facts = self.robustness
        if not facts:
            return ""
        count, values = facts["scenarios"], facts["uncertain_values"]
        if facts["selection"] == "sample":
            return (
                f"{count}, sampled from the corners of {values} uncertain values; "
                f"sampling error {facts['sampling_error']:.2%}"
            )
        how = "all corners of" if facts["selection"] == "corners" else "listed, over"
        return f"{count}, {how} {values} uncertain values"

    def __repr__(self) -> str:
        name = METHOD_NAMES[self.method]
        return f"<Solution {name} of {self.model_id}: {self.status}, {self.objective_value:.6g}>"


def is_quick(solution: Solution) -> bool:
    """Return whether a run was a quick one, finished or not."""
    return bool(solution.settings.get("quick"))


def saturates(solution: Solution) -> bool:
    """Return whether a run has saturating uptake."""
    return solution.mismatch > 0 or any(n.startswith(SATURATION_NOTE) for n in solution.notes)


def is_unproven(solution: Solution) -> bool:
    """Return whether a deFBA run was stopped with all its steps, but short of its proof."""
    settings = solution.settings
    if solution.status in FINISHED or solution.method != "defba":
        return False
    end_time = settings["times"][-1] if "times" in settings else settings["end_time"]
    return bool(np.isclose(solution.amounts.index[-1], end_time, rtol=1e-9, atol=0))


def load_solution(path: PathLike) -> Solution:
    """Read a solution that ``Solution.save`` wrote. The file holds data only; no code runs.

    Parameters
    ----------
    path : str or path
        The file.

    Returns
    -------
    Solution
    """
    return Solution(**archive.read(path))
