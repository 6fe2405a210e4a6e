"""Solves a genome-scale window on the part of it that matters, and proves the rest useless.

A cell expresses a quarter of its enzymes, and those work in chains. So the LP is solved on a
``working_set`` of columns, after a ``reduction`` that merges ``pathways`` and ``enzyme_groups``.
The ``certificate`` then extends the duals to the whole LP, with the help of ``rents`` for the
absent enzymes. Either that proves the optimum, or it names what to take in or to split.
"""

from .priced import PricedSolver
from .working_set import WorkingSet

__all__ = ["PricedSolver", "WorkingSet"]
