"""A model under construction, as plain records that are cheap to rewrite.

COBRApy updates its solver at every edit, so the real model is made once, at the end.
"""

from __future__ import annotations

import copy
import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import cobra
from cobra.core import Group

from ... import _checks
from ...errors import InputError
from ...model import DefbaModel, External, Macromolecule, update_traits

# Genome-scale models write "no bound" as 1000 or more.
NO_BOUND = 1000.0
FORWARD = (0.0, math.inf)
CLOSED = (0.0, 0.0)
# Ends the id of the steady-state copy of an external species.
SURFACE = "_surface"
_COMPARTMENT_IN_ID = re.compile(r"[_\[(]([a-z]\d?)[\])]?$")

Stoichiometry = dict[str, float]


@dataclass(eq=False)
class Step:
    """One reaction. ``limits`` are per gram of biomass, and infinite for none.

    ``sign`` is -1 if it is written the other way round than in the source.
    """

    id: str
    stoichiometry: Stoichiometry
    limits: tuple[float, float] = FORWARD
    name: str = ""
    subsystem: str = ""
    rule: str = ""
    source: cobra.Reaction | None = None
    traits: dict[str, Any] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    needs_enzyme: bool = True
    sign: int = 1

    @property
    def has_real_limits(self) -> bool:
        """Whether the limits say more than the direction."""
        return any(0 < abs(limit) < math.inf for limit in self.limits)

    def reverse(self) -> None:
        """Swap the two sides."""
        self.stoichiometry = {key: -value for key, value in self.stoichiometry.items()}
        self.limits, self.sign = (0.0 - self.limits[1], 0.0 - self.limits[0]), -self.sign

    def narrow(self, limits: tuple[float, float], factor: float) -> None:
        """Take on the limits of a reaction whose flux is ``factor`` times this one's."""
        low, high = sorted(limit / factor + 0.0 for limit in limits)
        low, high = max(low, self.limits[0]), min(high, self.limits[1])
        self.limits = (min(low, high), high)


class Draft:
    """The species and steps of the new model. It starts as a copy of the source's."""

    def __init__(self, source: cobra.Model) -> None:
        self.source = source
        self.species = {m.id: copy_species(m, cobra.Metabolite, m.id) for m in source.metabolites}
        self.steps = {r.id: _step_of(r) for r in source.reactions}
        self.remarks: list[str] = []
        self._taken = {*self.species, *self.steps}
        self.counters: set[str] = set()
        self.compartments = dict(source.compartments)
        for species in self.species.values():
            if not species.compartment:
                ending = _COMPARTMENT_IN_ID.search(species.id)
                species.compartment = ending[1] if ending else "c"
        places = Counter(species.compartment for species in self.species.values())
        self.compartment = max(places, key=places.__getitem__, default="c")

    def warn(self, message: str) -> None:
        """Warn, and keep the message for the report."""
        self.remarks.append(message)
        _checks.warn(message)

    def compounds(self, step: Step) -> Stoichiometry:
        """Return a step's stoichiometry without the counters of added constraints."""
        return {key: value for key, value in step.stoichiometry.items() if key not in self.counters}

    def fresh(self, wanted: str) -> str:
        """Reserve an id that neither the source nor the draft uses."""
        name = "_".join(wanted.split())
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def add_step(self, wanted: str, stoichiometry: Stoichiometry, **fields: Any) -> Step:
        """Add a reaction that the source does not have."""
        step = Step(self.fresh(wanted), stoichiometry, **fields)
        self.steps[step.id] = step
        return step

    def add_species(self, wanted: str, name: str, kind: type = cobra.Metabolite) -> Any:
        """Add a species that the source does not have."""
        species = kind(self.fresh(wanted), name=name, compartment=self.compartment)
        self.species[species.id] = species
        return species

    def add_macromolecule(self, wanted: str, name: str, weight: float, kind: str) -> Macromolecule:
        """Add a part of the biomass; its weight is in g/mmol."""
        species = self.add_species(wanted, name, Macromolecule)
        species.weight, species.kind = weight, kind
        return species

    def steps_by_species(self) -> dict[str, list[Step]]:
        """Return the steps that each species takes part in."""
        steps = defaultdict(list)
        for step in self.steps.values():
            for key in step.stoichiometry:
                steps[key].append(step)
        return steps

    def assemble(self) -> DefbaModel:
        """Make the model."""
        source = self.source
        model = DefbaModel(source.id or "converted", source.name)
        model.notes, model.annotation = dict(source.notes), copy.deepcopy(source.annotation)
        reactions = [self._reaction(step) for step in self.steps.values()]
        model.add_metabolites(
            [s for s in self.species.values() if s.reactions or isinstance(s, External)]
        )
        model.compartments = {key: name for key, name in self.compartments.items() if key}
        model.add_reactions(reactions)
        for gene in model.genes:
            if gene.id in source.genes:
                original = source.genes.get_by_id(gene.id)
                gene.name, gene.functional = original.name, original.functional
                _describe(gene, original)
        self._copy_groups(model)
        return model

    def _reaction(self, step: Step) -> cobra.Reaction:
        low, high = step.limits
        # Absolute bounds give only the direction. Sizes are per gram, so they are proportional.
        reaction = cobra.Reaction(step.id, step.name, step.subsystem, *directions_of(step.limits))
        reaction.add_metabolites(
            {self.species[key]: value for key, value in step.stoichiometry.items() if value}
        )
        if step.rule:
            reaction.gene_reaction_rule = step.rule
        if step.source is not None:
            _describe(reaction, step.source)
        reaction.notes.update(step.notes)
        if step.has_real_limits:
            update_traits(reaction, proportional_bounds=(low or -math.inf, high or math.inf))
        update_traits(reaction, **step.traits)
        return reaction

    def _copy_groups(self, model: DefbaModel) -> None:
        successors = defaultdict(list)
        for step in self.steps.values():
            if step.source is not None:
                successors[step.source.id].append(model.reactions.get_by_id(step.id))
        groups = {g.id: Group(g.id, g.name, kind=g.kind) for g in self.source.groups}
        for group in self.source.groups:
            _describe(groups[group.id], group)
            members = []
            for member in group.members:
                if isinstance(member, cobra.Reaction):
                    members += successors[member.id]
                elif isinstance(member, Group):
                    members += [groups[member.id]] if member.id in groups else []
                else:
                    pool = model.genes if isinstance(member, cobra.Gene) else model.metabolites
                    members += [pool.get_by_id(member.id)] if member.id in pool else []
            groups[group.id].add_members(members)
        # add_groups would check each member against the model, which they all came from.
        for group in groups.values():
            group._model = model
            model.groups.append(group)


def copy_species(original: cobra.Metabolite, kind: type, new_id: str) -> Any:
    """Return a species of the given class that is described like the original."""
    species = kind(new_id, original.formula, original.name, original.charge, original.compartment)
    _describe(species, original)
    return species


def directions_of(limits: tuple[float, float]) -> tuple[float, float]:
    """Return the limits that allow the same directions, at any rate."""
    return -math.inf if limits[0] < 0 else 0.0, math.inf if limits[1] > 0 else 0.0


def combined(*terms: tuple[float, Mapping[str, float]]) -> Stoichiometry:
    """Return a weighted sum of stoichiometries, without what cancels to rounding error."""
    total: Stoichiometry = defaultdict(float)
    size: Stoichiometry = defaultdict(float)
    for factor, stoichiometry in terms:
        for key, value in stoichiometry.items():
            total[key] += factor * value
            size[key] += abs(factor * value)
    return {key: value for key, value in total.items() if abs(value) > 1e-12 * size[key]}


def _describe(new: Any, original: Any) -> None:
    new.notes = dict(original.notes)
    new.annotation = {key: copy.copy(value) for key, value in original.annotation.items()}


def _step_of(reaction: cobra.Reaction) -> Step:
    low, high = _checks.interval(reaction.bounds, f"The bounds of {reaction.id!r}")
    stoichiometry = {}
    for species, value in reaction.metabolites.items():
        if not math.isfinite(value):
            raise InputError(f"The coefficient of {species.id!r} in {reaction.id!r} is {value}.")
        if value:
            stoichiometry[species.id] = float(value)
    # The YAML files of yeast-GEM and its kin hold a list here.
    subsystem = reaction.subsystem or ""
    return Step(
        reaction.id,
        stoichiometry,
        (-math.inf if low <= -NO_BOUND else low, math.inf if high >= NO_BOUND else high),
        reaction.name,
        subsystem if isinstance(subsystem, str) else "; ".join(map(str, subsystem)),
        reaction.gene_reaction_rule,
        reaction,
    )
