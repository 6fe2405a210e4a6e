"""Windows of one step, which say what a cell can do with the food at hand."""

from __future__ import annotations

import numpy as np

from ...formulation.program import Floats, LinearProgram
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
            most = self._allowed(program, answer)
            self._seeds.add_a_living(layout, point, enzymes[:-1] > 0, most, deadline)
        if working.version != before:
            answer = self._restricted.vertex(layout, program, deadline)
        return answer if answer.optimal else self._whole.solve(program, deadline)

    def _allowed(self, program: LinearProgram, answer: Answer) -> Floats:
        """Return by state the uptake that its laws allow in an answer; infinite if it has none."""
        layout, piece = self._layout, self._layout.piece
        most = np.full(piece.point_size - 1, np.inf)
        if answer.optimal and piece.laws:
            rows = layout.window.flux_rows(0)[0][piece.flux_rows.family == "monod"]
            amounts = answer.values.copy()
            amounts[layout.fluxes] = 0.0
            limits = (program.row_upper[rows] - program.matrix[rows] @ amounts).clip(0)
            most[[law.species[0] for law in piece.laws]] = 0.0
            for law, limit in zip(piece.laws, limits, strict=True):
                substrate = law.species[0]
                most[substrate] += limit * abs(piece.network.change[substrate, law.reactions[0]])
        return most
