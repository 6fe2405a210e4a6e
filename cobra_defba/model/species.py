"""The species that have an amount: macromolecules and externals."""

from __future__ import annotations

from typing import Any

import cobra

from .. import _checks
from ..errors import InputError
from .printing import html_table
from .traits import traits_of, update_traits
from .undo import Undoable, optional

KINDS = ("enzyme", "quota", "storage")


def check_id(value: Any, what: str) -> None:
    """Refuse an id that solvers cannot take."""
    if not isinstance(value, str) or not value or any(letter.isspace() for letter in value):
        raise InputError(f"The id of a {what} must be text without spaces, not {value!r}.")


def _flag(value: Any, what: str) -> bool:
    if value not in (True, False):
        raise InputError(f"{what} must be True or False, not {value!r}.")
    return bool(value)


class _Stored(cobra.Metabolite):
    """A species that is not at steady state."""

    _FIELDS: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        fields = ("id", "name", "compartment", *self._FIELDS)
        return html_table({field.replace("_", " "): getattr(self, field) for field in fields})

    def _set_id_with_model(self, value: str) -> None:
        check_id(value, "species")
        old = self.id
        super()._set_id_with_model(value)
        if context := cobra.util.get_context(self):
            # COBRApy does not undo a renaming, but earlier undo steps hold the old id.
            context(lambda: cobra.Metabolite._set_id_with_model(self, old))


class Macromolecule(_Stored):
    """A part of the biomass. Make one with ``DefbaModel.add_macromolecule``.

    Attributes
    ----------
    kind : {"enzyme", "quota", "storage"}
        A label for tables and files. Any kind can catalyse.
    weight : float
        Molecular weight, mass/amount.
    objective_weight : float
        Worth of one unit in the objective. It follows ``weight`` until it is set.
    degradation : float
        First-order degradation rate, 1/time.
    quota, max_fraction : float
        The least and the largest share of the biomass, by mass.
    initial_amount : float or None
        Amount at time 0. None starts it from balanced growth.
    """

    _FIELDS = (
        "kind", "weight", "objective_weight", "degradation", "quota", "max_fraction",
        "initial_amount",
    )  # fmt: skip

    kind = Undoable("enzyme", lambda value, what: _checks.choice(value, KINDS, what))
    weight = Undoable(1.0, _checks.non_negative)
    _objective_weight = Undoable[float | None](None, optional(_checks.finite))
    degradation = Undoable(0.0, _checks.non_negative)
    quota = Undoable(0.0, _checks.fraction)
    max_fraction = Undoable(1.0, _checks.fraction)
    initial_amount = Undoable[float | None](None, optional(_checks.non_negative))

    @property
    def objective_weight(self) -> float:
        """Worth of one unit in the objective; set None to follow ``weight`` again."""
        return self.weight if self._objective_weight is None else self._objective_weight

    @objective_weight.setter
    def objective_weight(self, value: float | None) -> None:
        self._objective_weight = value

    @property
    def catalyzed_reactions(self) -> list[cobra.Reaction]:
        """The reactions whose flux this macromolecule limits."""
        reactions = self.model.reactions if self.model is not None else []
        return [reaction for reaction in reactions if traits_of(reaction).enzyme == self.id]

    def _set_id_with_model(self, value: str) -> None:
        reactions = self.catalyzed_reactions
        super()._set_id_with_model(value)
        for reaction in reactions:
            update_traits(reaction, enzyme=value)


class External(_Stored):
    """A species of the medium. Make one with ``DefbaModel.add_external``.

    Attributes
    ----------
    initial_amount : float
        Amount at time 0.
    inflow : float
        Constant supply, amount/time.
    decay : float
        First-order loss (ventilation, breakdown), 1/time.
    unlimited : bool
        An unlimited species never runs out, and its amount is not followed.
    kla, saturation : float
        Of a gas, which dissolves at ``kla * (saturation - concentration)``; 1/time and amount/L.
        See ``DefbaModel.set_gas_transfer``.
    """

    _FIELDS = ("initial_amount", "inflow", "decay", "unlimited", "kla", "saturation")

    initial_amount = Undoable(0.0, _checks.non_negative)
    inflow = Undoable(0.0, _checks.non_negative)
    decay = Undoable(0.0, _checks.non_negative)
    unlimited = Undoable(False, _flag)
    kla = Undoable(0.0, _checks.non_negative)
    saturation = Undoable(0.0, _checks.non_negative)

    def _set_id_with_model(self, value: str) -> None:
        old = self.id
        super()._set_id_with_model(value)
        for reaction in self.model.reactions:
            if (traits := traits_of(reaction)).substrate is not None:
                update_traits(
                    reaction,
                    substrate=value if traits.substrate == old else traits.substrate,
                    inhibitors=tuple((value if k == old else k, v) for k, v in traits.inhibitors),
                )
