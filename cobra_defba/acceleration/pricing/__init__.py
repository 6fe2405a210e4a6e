"""Column generation: solves a window on the part that matters, and proves the rest useless.

A cell expresses a quarter of its enzymes, and those work in chains. So the ``restricted`` LP has
a ``working_set`` of columns, begun from ``seeds``, after a ``reduction`` that merges ``pathways``
and ``enzyme_groups``. The ``certificate`` extends its duals to the whole LP, by a ``subproblem``
for each node. Either their ``bound`` is near enough, or they name what to take in or to split.
``priced`` has that loop.

Two words are short for longer ones. The LP is maximised, so a column's *profit* is its reduced
cost. An enzyme's *rent* is the dual of its capacity row: what its reactions pay to use it.
"""
