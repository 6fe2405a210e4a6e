"""Windows of one step, which say what a cell can do with the food at hand."""

from __future__ import annotations

from ...formulation.program import LinearProgram
from ...formulation.window import Window
from ...solvers.base import Answer, Deadline
from ...solvers.verified import Solver
from .layout import Layout
from .restricted import Restricted
from .seeds import Seeds


class OneStep:
    """Solves such a window on the working set, with seeds from the whole network for its food."""

    def __init__(self, window: Window, seeds: Seeds) -> None:
        self._layout, self._seeds = Layout(window), seeds
        self._restricted, self._whole = Restricted(seeds.working), Solver()

    def solve(self, program: LinearProgram, deadline: Deadline) -> Answer:
        """Return the best answer on the working set. Its start may be free in the enzymes."""
        layout, working = self._layout, self._seeds.working
        point, enzymes = (
            bound[: layout.window.point_size] for bound in (program.lower, program.upper)
        )
        working.add_the_unavoidable(layout, program)
        self._seeds.add_the_fastest(layout, point, deadline)
        answer, before = self._restricted.vertex(layout, program, deadline), working.version
        burning = layout.fluxes[:, layout.piece.burning]
        if not answer.optimal or answer.values[burning].any() or not layout.grows(answer.values):
            self._seeds.add_a_living(layout, point, enzymes[:-1] > 0, deadline)
        if working.version != before:
            answer = self._restricted.vertex(layout, program, deadline)
        return answer if answer.optimal else self._whole.solve(program, deadline)
