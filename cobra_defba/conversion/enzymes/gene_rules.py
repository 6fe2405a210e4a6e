"""Expanding a gene rule into the complexes that each suffice for the reaction."""

from __future__ import annotations

import ast
import itertools
import re
from collections.abc import Collection, Iterable

import cobra

from ...errors import LimitError
from ...model import gene_named

Complex = tuple[str, ...]

# BiGG and CarveMe give spontaneous reactions a stand-in gene.
_SPONTANEOUS = re.compile(r"(?i)(\w+_)?(s0001|spont(aneous)?)")


def spontaneous_genes(model: cobra.Model, named: Collection[str]) -> frozenset[str]:
    """Return the genes that stand for no protein."""
    return frozenset(gene_named(model, key).id for key in named) | {
        gene.id
        for gene in model.genes
        if _SPONTANEOUS.fullmatch(gene.id) or (gene.name or "").lower() == "spontaneous"
    }


def complexes_of(reaction: cobra.Reaction, spontaneous: frozenset[str], most: int) -> list[Complex]:
    """Return a reaction's alternative enzymes in the rule's order; none if it needs none."""
    body = reaction.gpr.body
    if not body:
        return []

    def distinct(options: Iterable[frozenset[str]]) -> list[frozenset[str]]:
        found: dict[frozenset[str], None] = {}
        for option in options:
            found[option] = None
            if len(found) > most:
                raise LimitError(
                    f"The gene rule of {reaction.id!r} has more than {most} alternative enzymes. "
                    "Simplify the rule, or raise max_isozymes."
                )
        return list(found)

    def expand(node: ast.AST) -> list[frozenset[str]]:
        if isinstance(node, ast.Name):
            return [frozenset({node.id}) - spontaneous]
        assert isinstance(node, ast.BoolOp)
        if isinstance(node.op, ast.Or):
            return distinct(itertools.chain.from_iterable(map(expand, node.values)))
        options = [frozenset[str]()]
        for part in map(expand, node.values):
            options = distinct(left | right for left in options for right in part)
        return options

    options = expand(body)
    return [] if frozenset() in options else [tuple(sorted(option)) for option in options]
