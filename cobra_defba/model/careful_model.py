"""A ``cobra.Model`` whose copies, removals and changes of solver lose nothing."""

from __future__ import annotations

import copy
from functools import partial
from typing import Any, Self

import cobra
from cobra.util.context import get_context

from .flux_lp import add_flux_variables, lift_zero_timeout, remember_added_terms
from .lookup import reaction_named


class CarefulModel(cobra.Model):
    """The base of ``DefbaModel``. It knows nothing of enzymes."""

    _contexts: list[Any]

    def copy(self) -> Self:
        """Return an independent copy with all annotations."""
        # Open contexts would be shared while COBRApy rebuilds the genes of the copy.
        contexts, self._contexts = self._contexts, []
        try:
            new = super().copy()
        finally:
            self._contexts = contexts
        # COBRApy's copy would share these with the original.
        new._compartments = dict(self._compartments)
        for part in (*new.metabolites, *new.genes):
            part.notes, part.annotation = copy.copy(part.notes), copy.copy(part.annotation)
        return new

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        for group in self.groups:
            group._model = self

    def _populate_solver(self, reaction_list: Any, metabolite_list: Any = None) -> None:
        variables = self.variables
        if metabolite_list is None and not any(r.id in variables for r in reaction_list):
            add_flux_variables(self, reaction_list)
        else:
            super()._populate_solver(reaction_list, metabolite_list)

    @property
    def solver(self) -> Any:
        """The optlang model, as in COBRApy. Set a name such as "glpk" to change the solver."""
        return self._solver

    @solver.setter
    def solver(self, value: Any) -> None:
        if context := get_context(self):
            context(partial(lift_zero_timeout, self))
        cobra.Model.solver.fset(self, value)  # type: ignore[attr-defined]
        lift_zero_timeout(self)

    def remove_reactions(self, reactions: Any, remove_orphans: bool = False) -> None:
        """Remove reactions as COBRApy does. Their enzymes stay.

        Parameters
        ----------
        reactions : iterable of cobra.Reaction or str
            The reactions or their ids.
        remove_orphans : bool
            Remove the genes and species that no reaction uses any more. Reactions that
            lose their enzyme in this way are knocked out.
        """
        single = isinstance(reactions, str | cobra.Reaction)
        reactions = [reactions] if single else list(reactions)
        present = [reaction_named(self, r) for r in reactions if r in self.reactions]
        self._leave_groups(present)
        if context := get_context(self):
            context(remember_added_terms(self, present))
        super().remove_reactions(reactions, remove_orphans)

    def _leave_groups(self, parts: list[Any]) -> None:
        """Take parts out of their groups undoably, which COBRApy does not."""
        context = get_context(self)
        for group in self.groups:
            if leaving := [part for part in parts if part in group.members]:
                group.remove_members(leaving)
                if context:
                    context(partial(group.add_members, leaving))
