"""Reaction equations and gene rules written as text."""

from __future__ import annotations

import math
import warnings

import cobra
from cobra.core.gene import GPR

from ..errors import InputError


def parse_equation(equation: str, reaction_id: str) -> tuple[dict[str, float], tuple[float, float]]:
    """Return the coefficients, and the infinite bounds that the arrow means."""
    # A scratch model keeps a faulty equation from leaving half a reaction in the user's.
    scratch = cobra.Reaction("scratch")
    cobra.Model().add_reactions([scratch])
    try:
        scratch.build_reaction_from_string(equation, verbose=False, term_split=" + ")
    except ValueError as error:
        raise InputError(
            f"Cannot read the equation of {reaction_id!r}, {equation!r}: {error}. "
            "Write it like 'A + 2 B --> C' or 'A <=> B'."
        ) from None
    coefficients = {species.id: value for species, value in scratch.metabolites.items()}
    lower = -math.inf if scratch.lower_bound < 0 else 0.0
    upper = math.inf if scratch.upper_bound > 0 else 0.0
    return coefficients, (lower, upper)


def parse_gene_rule(rule: str, reaction_id: str) -> GPR:
    """Return the rule, refusing one that COBRApy would read as empty."""
    if not isinstance(rule, str):
        raise InputError(f"The gene rule of {reaction_id!r} must be text, not {rule!r}.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SyntaxWarning)
            parsed = GPR.from_string(rule)
    except TypeError:
        parsed = GPR()
    if rule.strip() and parsed.body is None:
        raise InputError(
            f"Cannot read the gene rule of {reaction_id!r}, {rule!r}. "
            "Write it like '(a and b) or c'."
        )
    return parsed
