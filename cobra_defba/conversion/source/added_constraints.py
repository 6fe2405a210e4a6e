"""The source's own constraints (``add_cons_vars``), which hold per gram like its bounds.

Each becomes a counter metabolite, and a reaction with proportional bounds that drains it.
"""

from __future__ import annotations

from ... import _checks
from ...errors import InputError
from ...model import Additions
from .draft import Draft, Step


def add_source_constraints(draft: Draft, additions: Additions) -> None:
    """Carry over the variables and linear constraints that were added to the source."""
    if not additions.names:
        return
    columns: dict[str, tuple[Step, int]] = {}
    for reaction in draft.source.reactions:
        # A reaction that only drew on a protein pool is gone, and counts for nothing.
        step = draft.steps.get(reaction.id) or Step(reaction.id, {}, source=reaction)
        columns |= {reaction.id: (step, 0), reaction.reverse_id: (step, 1)}
    variables = {
        name: draft.add_step(name, {}, limits=limits, name=f"Added variable {name}")
        for name, limits in additions.variables.items()
    }
    for constraint in additions.constraints:
        counter = draft.add_species(f"{constraint.name}_sum", f"Sum in {constraint.name}").id
        draft.counters.add(counter)
        pairs: dict[Step, list[float]] = {}
        for name, value in constraint.coefficients.items():
            if name in variables:
                variables[name].stoichiometry[counter] = value
            else:
                step, side = columns[name]
                pairs.setdefault(step, [0.0, 0.0])[side] = value
        for step, (forward, backward) in pairs.items():
            if value := _net_coefficient(step, forward, backward, constraint.name):
                step.stoichiometry[counter] = value
        label = f"Added constraint {constraint.name}"
        draft.add_step(constraint.name, {counter: -1.0}, limits=constraint.bounds, name=label)
    names = _checks.listing(additions.names)
    draft.remarks.append(f"Added constraints and variables, kept per gram of biomass: {names}.")


def _net_coefficient(step: Step, forward: float, backward: float, constraint: str) -> float:
    low, high = step.source.bounds if step.source else step.limits
    if low >= 0 or forward == -backward:
        return forward
    if high <= 0:
        return -backward
    raise InputError(
        f"The added constraint {constraint!r} weighs the two directions of {step.id!r} "
        "separately, which a conversion cannot keep. Write it with flux_expression, "
        "split the reaction, or remove the constraint."
    )
