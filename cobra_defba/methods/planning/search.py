"""The search for the largest rate of growth at which an LP is feasible.

The rate multiplies a composition that is itself unknown. Newton's method on warm LPs finds a rate
that cannot rise, and relaxations in which each macromolecule has its own rate prove it the largest.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace

from optlang import interface as status

from ...formulation.program import Floats
from ...solvers.base import Answer

PRECISION = 1e-10
_MOST_STEPS = 100


class Search(ABC):
    """The steps of the search, on the LPs that a subclass solves.

    Attributes
    ----------
    unit : float
        A typical rate.
    distinct : float
        Rates that differ by less than this share are not told apart.
    """

    unit: float
    distinct: float

    @abstractmethod
    def solve(self, rate: float, direction: Floats | None = None, *, quick: bool = False) -> Answer:
        """Return the Newton step from a rate or, with no direction, any growth at that rate."""

    @abstractmethod
    def at_least(self, rate: float, direction: Floats) -> Answer:
        """Return the Newton step if any macromolecule may be made faster."""

    @abstractmethod
    def between(self, low: float, high: float, *, quick: bool) -> Answer:
        """Return the best growth in mass if each macromolecule has its own rate in a range."""

    @abstractmethod
    def amounts(self, answer: Answer) -> Floats:
        """Return the composition in an answer."""

    @abstractmethod
    def error(self, word: str) -> Exception:
        """Return the error for a status."""

    def fastest(self, rate: float, answer: Answer) -> tuple[float, Answer]:
        """From a feasible rate, reach the largest. The gap is infinite if that is not proven."""
        while True:
            rate, answer = self._climb(rate, answer)
            # Newton's method cannot see a faster cell beyond a gap, or of other macromolecules.
            above = rate * (1 + self.distinct)
            relaxed = self.at_least(above, self.amounts(answer))
            if relaxed.optimal and relaxed.objective < -PRECISION * above:
                return rate, answer
            faster, beyond = self.growth_above(above, quick=True)
            if not beyond.optimal:
                proven = beyond.status == status.INFEASIBLE
                return rate, answer if proven else replace(answer, gap=math.inf)
            # Rounding can feign that faster cell; the Newton step from there then leads back.
            newton = self.solve(faster, self.amounts(beyond), quick=True)
            if not newton.optimal or newton.objective < -PRECISION * rate:
                feigned = newton.optimal and faster + newton.objective <= above
                return rate, answer if feigned else replace(answer, gap=math.inf)
            rate, answer = faster, beyond

    def growth_above(self, least: float, *, quick: bool = False) -> tuple[float, Answer]:
        """Return a feasible rate from ``least`` up, or prove by branch and bound that none is."""
        spans = [(least, math.inf)]
        for _ in range(_MOST_STEPS):
            low, high = spans.pop()
            bound = self.between(low, high, quick=quick)
            if bound.optimal or bound.status == status.UNBOUNDED:
                top = max(bound.objective, low) if bound.optimal else math.inf
                middle = (low + top) / 2 if bound.optimal else 10 * (low or self.unit)
                for rate in (top, middle)[not bound.optimal :]:
                    if (answer := self.solve(rate, quick=True)).optimal:
                        return rate, answer
                if top - low > PRECISION * low:
                    spans += [(low, middle), (middle, top)]
            elif bound.status != status.INFEASIBLE:
                return low, bound
            if not spans:
                return least, Answer(status.INFEASIBLE)
        return least, Answer(status.NUMERIC)

    def _climb(self, rate: float, answer: Answer) -> tuple[float, Answer]:
        """From a feasible rate, reach one that cannot rise; bisect where Newton overshoots."""
        low, high = rate, math.inf
        direction = self.amounts(answer)
        for _ in range(_MOST_STEPS):
            answer = self.solve(rate, direction)
            if not answer.optimal and answer.status != status.INFEASIBLE:
                raise self.error(answer.status)
            change = answer.objective if answer.optimal else -math.inf
            if abs(change) <= PRECISION * rate:
                return rate, answer
            low, high = (rate, high) if change > 0 else (low, rate)
            if high - low <= 10 * PRECISION * low:
                exact = self.solve(low)
                if not exact.optimal:
                    raise self.error(status.NUMERIC)
                return low, replace(exact, duals=answer.duals) if answer.optimal else exact
            if answer.optimal:
                direction = self.amounts(answer)
            rate = rate + change if low < rate + change < high else (low + high) / 2
        raise self.error(status.UNBOUNDED if high == math.inf else status.NUMERIC)
