"""Turns a solver's status into an error that says what to do."""

from __future__ import annotations

from dataclasses import dataclass

from optlang import interface as status

from ...errors import InfeasibleError, NumericalError, SolveError, TimeLimitError, UnboundedError
from ...formulation.network import Network
from ...formulation.program import Floats, Ints
from ...formulation.schemes import Scheme
from ...formulation.window import Window


@dataclass(frozen=True, eq=False)
class Failure:
    """The circumstances of a failed solve.

    ``network`` is the one in force at ``time``, and ``amounts`` and ``volume`` the state then.
    For balanced growth there is no such state, step, duration, scheme or window. ``lacking`` are
    the enzymes that were held at zero, and without which the cell could not grow.
    """

    status: str
    network: Network
    amounts: Floats | None = None
    time: float = 0.0
    step: float | None = None
    duration: float | None = None
    scheme: Scheme | None = None
    window: Window | None = None
    lacking: Ints | None = None
    volume: float | None = None


def error_for(failure: Failure, subject: str) -> SolveError:
    """Return the error for a failed solve of ``subject``, such as "The window at time 3"."""
    error: SolveError
    if failure.status == status.TIME_LIMIT:
        return TimeLimitError(
            f"{subject} was not solved within the time limit. "
            "Raise time_limit, use fewer steps or scenarios, or try quick=True."
        )
    if failure.status == status.INFEASIBLE:
        error = InfeasibleError(f"{subject} is infeasible: no fluxes meet all the constraints.")
    elif failure.status == status.UNBOUNDED:
        message = f"{subject} is unbounded: no enzyme or bound limits growth"
        if failure.step is not None:
            message += f", or the step {failure.step:g} is too long for the fastest growth"
        error = UnboundedError(message + ".")
    else:
        error = NumericalError(
            f"{subject} could not be solved accurately by any route. Try a shorter step or "
            "end time, and look for extreme kcats or coefficients."
        )
    error._failure = failure
    return error
