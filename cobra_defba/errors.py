"""The errors and the warning that the package raises."""

from __future__ import annotations

from typing import Any


class DefbaError(Exception):
    """Base class of every error that the package raises."""


class InputError(DefbaError, ValueError):
    """An argument or a value in the model makes no sense."""


class UnknownIdError(InputError, KeyError):
    """An id names nothing in the model."""

    def __str__(self) -> str:
        # KeyError would print the message in quotes.
        return str(self.args[0])


class FileFormatError(InputError):
    """A file cannot be read or written as what it should be."""


class LimitError(InputError):
    """An input is larger than a stated limit."""


class SolveError(DefbaError):
    """A solve ended without a verified optimum.

    Attributes
    ----------
    status : str
        optlang's word for the outcome.
    partial : Solution or None
        The steps that a receding run finished before it failed, or the best feasible course
        that deFBA had found.
    """

    status = "undefined"
    partial: Any = None
    _failure: Any = None
    _findings: Any = None

    @property
    def findings(self) -> Any:
        """The ``Diagnosis`` of the failed problem, or None. Worked out on first use."""
        if self._failure is not None:
            # The one import against the layers: a diagnosis runs the methods that raise this.
            from .diagnosis.diagnosis import examine

            failure, self._failure = self._failure, None
            self._findings = examine(failure)
        return self._findings

    def __str__(self) -> str:
        message = super().__str__()
        return f"{message}\n{self.findings}" if self.findings else message

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.args, {"partial": self.partial, "_findings": self.findings}


class InfeasibleError(SolveError):
    """No time course meets all the constraints."""

    status = "infeasible"


class UnboundedError(SolveError):
    """Nothing limits growth, or the step is too long for it."""

    status = "unbounded"


class TimeLimitError(SolveError):
    """The time limit ran out."""

    status = "time_limit"


class NumericalError(SolveError):
    """No route gave an answer that passes the residual check."""

    status = "numeric"


class RunInterrupted(KeyboardInterrupt):
    """Ctrl-C stopped a long run.

    Attributes
    ----------
    partial : Solution, pandas.DataFrame or None
        What was finished by then.
    """

    partial: Any = None


class DefbaWarning(UserWarning):
    """The package made a choice that the user should know of."""
