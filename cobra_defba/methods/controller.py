"""One step of a receding run: a state goes in, fluxes come out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType

import pandas as pd

from .. import _checks
from ..errors import InputError, LimitError
from ..formulation.events import Event
from ..formulation.grid import MAX_STEPS
from ..formulation.objectives import Product
from ..model import DefbaModel
from ..solvers.base import Deadline
from .planning.options import checked_options
from .sliding_window import SlidingWindow

Ranges = Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False, kw_only=True)
class ControlStep:
    """What ``Controller.step`` decides.

    Attributes
    ----------
    time, end_time : float
        The span in which the fluxes are to be applied.
    fluxes : pandas.Series
        By reaction, amount/time; the mean over the span.
    amounts : pandas.Series
        By species: the state that the model expects at ``end_time``.
    """

    time: float
    end_time: float
    fluxes: pd.Series
    amounts: pd.Series


class Controller:
    """The receding-horizon rule of sdeFBA and rdeFBA, one step at a time.

    Use it to couple the cell to your own simulator or to measurements. It keeps its LP and
    basis between steps.

    Parameters
    ----------
    model : DefbaModel
        The model. Later edits to it do not reach the controller.
    step, horizon, foresight, scheme, events, objective, discount, parsimonious
        As for ``sdefba``.
    solver, fast_paths, gap, quick
        As for ``sdefba``.
    uncertainty, scenarios, weights, max_scenarios, seed, robust_horizon, worst_case, plant
        As for ``rdefba``. With neither ``uncertainty`` nor ``scenarios`` the controller is
        that of sdeFBA; pass ``model.uncertainty`` for the model's own ranges.
    time_limit : float, optional
        Seconds for each step.

    Attributes
    ----------
    horizon : float
        The horizon in use, in the model's time unit.
    time : float
        When the next step starts.
    """

    def __init__(
        self,
        model: DefbaModel,
        *,
        step: float | None = None,
        horizon: float | str | None = None,
        foresight: bool = True,
        uncertainty: Ranges | None = None,
        scenarios: Sequence[Mapping[str, float]] | None = None,
        weights: Sequence[float] | None = None,
        max_scenarios: int = 16,
        seed: int = 0,
        robust_horizon: int = 1,
        worst_case: bool = False,
        plant: Mapping[str, float] | None = None,
        scheme: str = "midpoint",
        events: Iterable[Event] = (),
        objective: str | Product = "biomass_integral",
        discount: float = 0.0,
        parsimonious: bool = False,
        solver: str | ModuleType | None = None,
        fast_paths: bool = True,
        gap: float | None = None,
        quick: bool = False,
        time_limit: float | None = None,
    ) -> None:
        self._window = SlidingWindow(checked_options(locals()))
        self._time_limit = time_limit
        self.horizon, self.time = self._window.horizon, 0.0

    def step(
        self, amounts: Mapping[str, float] | pd.Series | None = None, *, time: float | None = None
    ) -> ControlStep:
        """Decide the fluxes from now to the next grid point or event.

        Parameters
        ----------
        amounts : mapping or pandas.Series, optional
            The present amounts by species id, after any bolus at this time. Species that are
            left out have the amounts that the last step expected, or at first the model's.
        time : float, optional
            The present time; by default the end of the last step.

        Returns
        -------
        ControlStep

        Raises
        ------
        InfeasibleError
            If no plan exists from this state. The controller stays as it was.
        """
        options = self._window.options
        labels = options.network.labels
        now = self.time if time is None else _checks.non_negative(time, "time")
        if now > MAX_STEPS * options.step:
            raise LimitError(f"time {now:g} is over the limit of {MAX_STEPS:,} steps from 0.")
        if amounts is not None and not hasattr(amounts, "keys"):
            raise InputError(f"amounts must map species ids to amounts, not be {amounts!r}.")
        state = self._window.amounts.copy()
        for species, amount in dict({} if amounts is None else amounts).items():
            what = f"The amount of {species!r}"
            state[labels.find_state(species)] = _checks.non_negative(amount, what)
        if options.network.weight @ state <= 0:
            raise InputError("The biomass of these amounts is zero, so there is no cell.")
        kept = self._window.advance(state, now, Deadline(self._time_limit))
        self.time = kept.end_time
        return ControlStep(
            time=kept.time,
            end_time=kept.end_time,
            fluxes=pd.Series(kept.fluxes, pd.Index(labels.reactions, name="reaction"), name="flux"),
            amounts=pd.Series(
                kept.end, pd.Index(labels.states, name="species"), name="amount", copy=True
            ),
        )
