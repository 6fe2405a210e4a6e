"""Gene products and gene rules for writing.

RAM gives a reaction one gene product, whose species is the enzyme. Where an enzyme is not the
product of one gene of its own, a generated product stands in, and the rule goes in our namespace.
"""

from __future__ import annotations

import ast
from collections import Counter, defaultdict
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import cobra

from ...errors import InputError, LimitError
from ...model import DefbaModel, traits_of
from .elements import Ids, add_element, add_ours
from .safe_xml import MAX_DEPTH

# The rule starts this far down: sbml, model, list, reaction, annotation, ours, geneRule.
_RULE_DEPTH = 7


class GeneWriter:
    """Decides which gene product stands for each enzyme, and writes the products and rules."""

    def __init__(self, model: DefbaModel, ids: Ids, species: dict[str, str]) -> None:
        self._model, self._species = model, species
        self.sids = {gene.id: ids.new(gene.id, "G_") for gene in model.genes}
        genes_of: dict[str, set[str | None]] = defaultdict(set)
        macromolecules = model.macromolecules
        for reaction in model.reactions:
            if (enzyme := traits_of(reaction).enzyme) is not None:
                if enzyme not in macromolecules:
                    raise InputError(
                        f"The enzyme of {reaction.id!r}, {enzyme!r}, is not a macromolecule of "
                        "the model. Add it, or call remove_kcat."
                    )
                genes_of[enzyme].add(_only_gene(reaction))
        sole = {e: next(iter(genes)) for e, genes in genes_of.items() if len(genes) == 1}
        uses = Counter(sole.values())
        self._enzyme_of = {gene: e for e, gene in sole.items() if gene and uses[gene] == 1}
        self._products = {enzyme: self.sids[gene] for gene, enzyme in self._enzyme_of.items()}
        self._stand_ins = {e: ids.new(e, "G_") for e in genes_of if e not in self._products}
        self._products.update(self._stand_ins)

    def products(self) -> Element:
        """Return the list of gene products."""
        parent = Element("fbc:listOfGeneProducts")
        for gene in self._model.genes:
            sid = self.sids[gene.id]
            ours = {} if gene.functional else {"functional": "false"}
            element = add_element(parent, "fbc:geneProduct", gene, sid, "G_", ours)
            element.set("fbc:label", sid)
            if gene.id in self._enzyme_of:
                element.set("fbc:associatedSpecies", self._species[self._enzyme_of[gene.id]])
        for enzyme, sid in self._stand_ins.items():
            attributes = {"id": sid, "label": sid, "associatedSpecies": self._species[enzyme]}
            element = SubElement(parent, "fbc:geneProduct")
            element.attrib.update({f"fbc:{key}": text for key, text in attributes.items()})
            add_ours(element, {"generated": "true"})
        return parent

    def write_rule(self, reaction: cobra.Reaction, element: Element) -> None:
        """Write the gene rule of a reaction whose association will not say it."""
        enzyme, body = traits_of(reaction).enzyme, reaction.gpr.body
        if body is not None and (enzyme is None or enzyme in self._stand_ins):
            rule = SubElement(add_ours(element, {}), "defba:geneRule")
            self._write_node(body, rule, _RULE_DEPTH + 1, reaction.id)

    def write_association(self, reaction: cobra.Reaction, element: Element) -> None:
        """Point a catalysed reaction to the gene product of its enzyme."""
        if (enzyme := traits_of(reaction).enzyme) is not None:
            association = SubElement(element, "fbc:geneProductAssociation")
            SubElement(
                association, "fbc:geneProductRef", {"fbc:geneProduct": self._products[enzyme]}
            )

    def _write_node(self, node: Any, parent: Element, depth: int, id: str) -> None:
        if depth > MAX_DEPTH:
            raise LimitError(f"The gene rule of {id!r} is nested too deeply to be read back.")
        if isinstance(node, ast.Name):
            SubElement(parent, "defba:gene", product=self.sids[node.id])
            return
        element = SubElement(parent, "defba:and" if isinstance(node.op, ast.And) else "defba:or")
        for operand in node.values:
            self._write_node(operand, element, depth + 1, id)


def _only_gene(reaction: cobra.Reaction) -> str | None:
    body = reaction.gpr.body
    return body.id if isinstance(body, ast.Name) else None
