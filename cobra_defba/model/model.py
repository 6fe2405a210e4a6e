"""The deFBA model: a COBRApy model with enzymes, macromolecules and a medium."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import cobra
import pandas as pd
from cobra.util.solver import interface_to_str

from .. import _checks
from ..errors import InputError
from .careful_model import CarefulModel
from .checked_traits import apply_maintenance, apply_proportional_bounds, checked_catalysis
from .equation import parse_equation, parse_gene_rule
from .flux_lp import is_turned_round
from .lookup import reaction_named, reactions_named
from .printing import html_table
from .respiration import decay_rate, set_decay_rate
from .settings import RunDefaults, Units
from .slips import warn_of_joined_terms
from .species import External, Macromolecule, check_id
from .switches import add_switch, remove_switch, switch_table, switches_of, written_switch
from .traits import ReactionTraits, mirror_traits, traits_of, update_traits
from .undo import Undoable, all_or_nothing, assign, optional
from .uptake import Monod, apply_monod, monod_of
from .views import InitialAmounts, KcatRanges

# Of a converted model: about five molecules of an average protein in a cell of E. coli.
BASAL_SHARE = 1e-6
# A basal level is added on top of the biomass, so it must weigh next to nothing.
_LARGEST_BASAL_SHARE = 1e-3
_COMMERCIAL_SOLVERS = ("gurobi", "cplex")


def _trace(value: Any, what: str) -> float:
    share = _checks.non_negative(value, what)
    if share > _LARGEST_BASAL_SHARE:
        raise InputError(
            f"{what} is {share:g}, which is no trace. Give {_LARGEST_BASAL_SHARE:g} at most, "
            "or a quota to the enzymes that are to keep more."
        )
    return share


def _mapping(value: Any, what: str) -> dict[str, Any]:
    if not hasattr(value, "keys"):
        raise InputError(f"{what} must be a mapping by id, not {value!r}.")
    return dict(value)


class DefbaModel(CarefulModel):
    """A ``cobra.Model`` whose fluxes are limited by enzymes that the cell must make.

    Fluxes are in amount/time for the whole culture, so ``reaction.bounds`` are absolute.
    Any consistent units will do. Edits are undone on leaving ``with model:``, but as in
    COBRApy a new id of a reaction or an internal metabolite stays.

    Parameters
    ----------
    id_or_model : str or cobra.Model, optional
        The id, or a model to copy and then annotate by hand.
    name : str, optional
        A readable name.

    Attributes
    ----------
    units : Units
        Names of the units, for tables and plots.
    defaults : RunDefaults
        End time, step and horizon for methods that are given none.
    basal_share : float
        The share of the biomass, by mass, that an enzyme starts from when the cell needs it
        and has none to make it with. With 0, the default, such an enzyme never appears.
    lag : float
        The time for which the inoculum does nothing, not even maintenance; 0 by default.

    Examples
    --------
    >>> model = DefbaModel("tiny")
    >>> _ = model.add_external("N", initial_amount=100)
    >>> _ = model.add_macromolecule("E", weight=1, initial_amount=0.1)
    >>> _ = model.add_reaction("grow", "2 N --> E", enzyme="E", kcat=0.5)
    """

    units = Undoable(Units(), _checks.instance_of(Units, "a cobra_defba.Units"))
    defaults = Undoable(
        RunDefaults(), _checks.instance_of(RunDefaults, "a cobra_defba.RunDefaults")
    )
    basal_share = Undoable(0.0, _trace)
    lag = Undoable(0.0, _checks.non_negative)
    _volume = Undoable(1.0, _checks.positive)
    _initial_biomass = Undoable[float | None](None, optional(_checks.positive))

    def __init__(
        self, id_or_model: str | cobra.Model | None = None, name: str | None = None
    ) -> None:
        if isinstance(id_or_model, cobra.Model):
            # COBRApy would take the parts away from the model that it is given.
            super().__init__(id_or_model.copy())
            self.name = name or id_or_model.name
            return
        super().__init__(id_or_model, name)
        if interface_to_str(self.problem) not in _COMMERCIAL_SOLVERS:
            self.solver = "hybrid"

    @property
    def macromolecules(self) -> cobra.DictList:
        """All parts of the biomass, with look-up by id."""
        return cobra.DictList(m for m in self.metabolites if isinstance(m, Macromolecule))

    @property
    def enzymes(self) -> cobra.DictList:
        """The macromolecules that are of kind "enzyme" or catalyse a reaction."""
        used = {traits_of(reaction).enzyme for reaction in self.reactions}
        return cobra.DictList(m for m in self.macromolecules if m.kind == "enzyme" or m.id in used)

    @property
    def externals(self) -> cobra.DictList:
        """The species of the medium, with look-up by id."""
        return cobra.DictList(m for m in self.metabolites if isinstance(m, External))

    @property
    def medium(self) -> dict[str, float]:
        """COBRApy's uptake bounds. The medium of a run is in ``initial_amounts``."""
        return super().medium

    @medium.setter
    def medium(self, bounds: dict[str, float]) -> None:
        # COBRApy would bound the whole culture's flux, and leave all other uptakes open.
        if self.externals:
            raise InputError(
                "The medium of a deFBA model is amounts, not flux bounds. Set "
                "model.initial_amounts[species], and limit uptake with set_proportional_bounds."
            )
        cobra.Model.medium.fset(self, bounds)  # type: ignore[attr-defined]

    @property
    def initial_amounts(self) -> InitialAmounts:
        """Amounts at time 0 by species id, as an editable mapping."""
        return InitialAmounts(self)

    @initial_amounts.setter
    def initial_amounts(self, amounts: Mapping[str, float | None]) -> None:
        with all_or_nothing(self):
            self.initial_amounts.update(_mapping(amounts, "The initial amounts"))

    @property
    def initial_biomass(self) -> float | None:
        """The mass of a start from balanced growth. Setting it also scales a stated start."""
        return self._initial_biomass

    @initial_biomass.setter
    def initial_biomass(self, biomass: float | None) -> None:
        self._initial_biomass = biomass
        if biomass is not None and (stated := _stated_biomass(self)) is not None:
            for part in self.macromolecules:
                part.initial_amount = part.initial_amount * (biomass / stated) if stated else None

    @property
    def volume(self) -> float:
        """Litres at time 0; 1 by default. Amounts stay, but a gas keeps its concentration."""
        return self._volume

    @volume.setter
    def volume(self, litres: float) -> None:
        old, self._volume = self._volume, litres
        for gas in (species for species in self.externals if species.kla):
            gas.initial_amount *= self._volume / old

    @property
    def starvation_decay(self) -> float | None:
        """The rate at which a converted model loses biomass with no food, 1/time, or None."""
        return decay_rate(self)

    @starvation_decay.setter
    def starvation_decay(self, rate: float) -> None:
        set_decay_rate(self, rate)

    @property
    def uncertainty(self) -> KcatRanges:
        """The (low, high) factors on kcats that ``rdefba`` takes by default, editable."""
        return KcatRanges(self)

    @uncertainty.setter
    def uncertainty(self, ranges: Mapping[str, tuple[float, float]]) -> None:
        ranges = _mapping(ranges, "The uncertainty")
        with all_or_nothing(self):
            self.uncertainty.update(ranges)
        kept = {reaction.id for key in ranges for reaction in reactions_named(self, key)}
        for key in set(self.uncertainty) - kept:
            del self.uncertainty[key]

    @property
    def kcats(self) -> pd.DataFrame:
        """Enzyme and ``forward`` and ``backward`` kcat (1/time) by reaction; a copy."""
        rows = {
            reaction.id: (traits.enzyme, traits.kcat_forward, traits.kcat_backward)
            for reaction in self.reactions
            if (traits := traits_of(reaction)).enzyme is not None
        }
        table = pd.DataFrame(
            list(rows.values()), index=list(rows), columns=["enzyme", "forward", "backward"]
        )
        return table.rename_axis("reaction")

    @property
    def switches(self) -> pd.DataFrame:
        """The ``rule``, ``on``, ``off`` and ``proportional`` of each switch, by its id; a copy."""
        return switch_table(self)

    def traits(self, reaction: str | cobra.Reaction) -> ReactionTraits:
        """Return the enzyme, kcats, maintenance and proportional bounds of a reaction.

        Parameters
        ----------
        reaction : str or cobra.Reaction
            The reaction or its id.
        """
        return traits_of(reaction_named(self, reaction))

    def add_macromolecule(
        self,
        id: str,
        *,
        weight: float,
        kind: str | None = None,
        objective_weight: float | None = None,
        degradation: float = 0.0,
        quota: float = 0.0,
        max_fraction: float = 1.0,
        initial_amount: float | None = None,
        name: str = "",
        compartment: str = "c",
    ) -> Macromolecule:
        """Add a part of the biomass, or make one of the metabolite with this id.

        Parameters
        ----------
        id : str
            The species id.
        weight : float
            Molecular weight, mass/amount.
        kind : {"enzyme", "quota", "storage"}, optional
            By default "quota" if ``quota`` is given, else "enzyme".
        objective_weight : float, optional
            Worth of one unit in the objective; ``weight`` by default.
        degradation : float
            First-order degradation rate, 1/time.
        quota, max_fraction : float
            The least and the largest share of the biomass, by mass.
        initial_amount : float, optional
            Amount at time 0; from balanced growth by default.
        name, compartment : str
            As in COBRApy; for a new species only.

        Returns
        -------
        Macromolecule
        """
        species = Macromolecule(id, name=name, compartment=compartment)
        species.kind = kind or ("quota" if quota else "enzyme")
        species.weight, species._objective_weight = weight, objective_weight
        species.degradation, species.initial_amount = degradation, initial_amount
        species.quota, species.max_fraction = quota, max_fraction
        if species.quota > species.max_fraction:
            raise InputError(f"The quota of {id!r} is above its max_fraction.")
        return self._adopt(species)

    def add_external(
        self,
        id: str,
        *,
        initial_amount: float = 0.0,
        inflow: float = 0.0,
        decay: float = 0.0,
        unlimited: bool = False,
        name: str = "",
        compartment: str = "e",
    ) -> External:
        """Add a species of the medium, or make one of the metabolite with this id.

        Parameters
        ----------
        id : str
            The species id.
        initial_amount : float
            Amount at time 0.
        inflow : float
            Constant supply, amount/time.
        decay : float
            First-order loss, 1/time.
        unlimited : bool
            Never run out, and do not follow the amount.
        name, compartment : str
            As in COBRApy; for a new species only.

        Returns
        -------
        External
        """
        species = External(id, name=name, compartment=compartment)
        species.initial_amount, species.unlimited = initial_amount, unlimited
        species.inflow, species.decay = inflow, decay
        return self._adopt(species)

    def add_reaction(
        self,
        id: str,
        equation: str | Mapping[str, float],
        *,
        enzyme: str | None = None,
        kcat: float | None = None,
        kcat_backward: float | None = None,
        maintenance: float = 0.0,
        bounds: tuple[float, float] | None = None,
        proportional_bounds: tuple[float, float] = (-math.inf, math.inf),
        genes: str = "",
        name: str = "",
        subsystem: str = "",
    ) -> cobra.Reaction:
        """Add a reaction. Species that the model lacks become internal metabolites.

        Parameters
        ----------
        id : str
            The reaction id.
        equation : str or mapping
            Text such as ``"A + 2 B --> C"`` or ``"A <=> B"``, or coefficients by species id.
        enzyme : str, optional
            Id of the catalysing macromolecule.
        kcat, kcat_backward : float, optional
            Turnover numbers, 1/time. A reversible reaction has ``kcat`` both ways by default.
        maintenance : float
            Least flux per biomass, amount/(mass time).
        bounds : tuple of float, optional
            Absolute bounds, amount/time. By default only the arrow's direction binds;
            coefficients by id run forward.
        proportional_bounds : tuple of float
            Bounds per biomass, amount/(mass time).
        genes : str
            A COBRApy gene rule.
        name, subsystem : str
            As in COBRApy.

        Returns
        -------
        cobra.Reaction
        """
        check_id(id, "reaction")
        if id in self.reactions:
            raise InputError(f"The model already has a reaction {id!r}.")
        if isinstance(equation, str):
            coefficients, arrow = parse_equation(equation, id)
            warn_of_joined_terms(self, coefficients, id)
        elif hasattr(equation, "keys"):
            coefficients = {getattr(key, "id", key): v for key, v in dict(equation).items()}
            arrow = (0.0, math.inf)
        else:
            raise InputError(f"The equation of {id!r} must be text or a mapping, not {equation!r}.")
        reaction = cobra.Reaction(id, name, subsystem)
        reaction.bounds = _checks.interval(bounds or arrow, f"The bounds of {id!r}")
        reaction.gpr = parse_gene_rule(genes, id)
        for key, value in coefficients.items():
            check_id(key, "species")
            value = _checks.finite(value, f"The coefficient of {key!r} in {id!r}")
            reaction.add_metabolites({cobra.Metabolite(key, compartment="c"): value})
        if any(value is not None for value in (enzyme, kcat, kcat_backward)):
            update_traits(
                reaction, **checked_catalysis(self, reaction, kcat, kcat_backward, enzyme)
            )
        apply_maintenance(reaction, maintenance)
        apply_proportional_bounds(reaction, proportional_bounds)
        self.add_reactions([reaction])
        return reaction

    def set_kcat(
        self,
        reaction: str | cobra.Reaction,
        *,
        forward: float | None = None,
        backward: float | None = None,
        enzyme: str | Macromolecule | None = None,
    ) -> None:
        """Set a reaction's kcats or enzyme. What is not given stays.

        Parameters
        ----------
        reaction : str or cobra.Reaction
            The reaction. The source id of isozyme copies sets all of them.
        forward, backward : float, optional
            Turnover numbers, 1/time in the model's unit; 0 blocks the direction.
        enzyme : str or Macromolecule, optional
            Needed if the reaction has none yet. If it is then reversible, ``backward``
            is ``forward`` by default.
        """
        for target in reactions_named(self, reaction):
            update_traits(target, **checked_catalysis(self, target, forward, backward, enzyme))

    def remove_kcat(self, reaction: str | cobra.Reaction) -> None:
        """Let a reaction run without an enzyme.

        Parameters
        ----------
        reaction : str or cobra.Reaction
            The reaction. The source id of isozyme copies frees all of them.
        """
        for target in reactions_named(self, reaction):
            update_traits(target, enzyme=None, kcat_forward=0.0, kcat_backward=0.0, kcat_range=None)

    def set_maintenance(self, reaction: str | cobra.Reaction, coefficient: float) -> None:
        """Require a least flux in proportion to the biomass.

        Parameters
        ----------
        reaction : str or cobra.Reaction
            The reaction. A knock-out lifts the duty, as it lifts a lower bound in COBRApy.
        coefficient : float
            Flux per biomass, amount/(mass time).
        """
        apply_maintenance(reaction_named(self, reaction), coefficient)

    def set_proportional_bounds(
        self, reaction: str | cobra.Reaction, bounds: tuple[float, float]
    ) -> None:
        """Bound a flux in proportion to the biomass, on top of ``reaction.bounds``.

        Parameters
        ----------
        reaction : str or cobra.Reaction
            The reaction.
        bounds : tuple of float
            Least and largest flux per biomass, amount/(mass time); infinite for none.
        """
        apply_proportional_bounds(reaction_named(self, reaction), bounds)

    def set_monod(self, reaction: str | cobra.Reaction, law: Monod | None) -> None:
        """Let an uptake saturate in its substrate's concentration.

        Parameters
        ----------
        reaction : str or cobra.Reaction
            A reaction with a limited external. The source id of isozyme copies limits their sum.
        law : Monod or None
            Its vmax replaces the proportional bound on uptake, and so limits the reaction's flux
            whatever the substrate's coefficient. None leaves just that bound.
        """
        with all_or_nothing(self):
            for target in reactions_named(self, reaction):
                apply_monod(target, law)

    def monod(self, reaction: str | cobra.Reaction) -> Monod | None:
        """Return the law of a saturating uptake, or None.

        Parameters
        ----------
        reaction : str or cobra.Reaction
            The reaction, or the source id of isozyme copies.
        """
        return monod_of(reactions_named(self, reaction)[0])

    def set_gas_transfer(self, species: str | External, *, kla: float, saturation: float) -> None:
        """Let a gas dissolve at ``kla * (saturation - concentration)``, from a saturated start.

        Parameters
        ----------
        species : str or External
            The dissolved gas. If it is unlimited, it becomes limited.
        kla : float
            The coefficient of transfer, 1/time.
        saturation : float
            The concentration in equilibrium with the gas phase, amount/L.
        """
        name, externals = getattr(species, "id", species), self.externals
        if not isinstance(name, str) or name not in externals:
            raise _checks.unknown_id(name, externals.list_attr("id"), "external species")
        with all_or_nothing(self):
            gas = externals.get_by_id(name)
            gas.kla, gas.saturation, gas.unlimited = kla, saturation, False
            gas.initial_amount = gas.saturation * self.volume

    def add_switch(
        self,
        id: str,
        rule: str,
        *,
        on: Mapping[str, tuple[float, float]] | None = None,
        off: Mapping[str, tuple[float, float]] | None = None,
        proportional: bool = False,
    ) -> None:
        """Add a Boolean switch that follows thresholds, and may bound fluxes.

        Parameters
        ----------
        id : str
            The switch's name, by which later rules can use it.
        rule : str
            Thresholds and earlier switches, joined by ``and``, ``or``, ``not`` and brackets. A
            threshold compares an amount, a flux (amount/time) or ``biomass`` with a number, or
            with a number times the biomass: ``"glc >= 0.1 and not PTS < 2 * biomass"``.
        on, off : mapping, optional
            (low, high) flux bounds by reaction, amount/time, for while the rule holds and while
            it does not. They come on top of the reaction's own. The source id of isozyme copies
            stands for their sum.
        proportional : bool
            The bounds are per biomass, amount/(mass time), as those of a genome-scale model are.

        Examples
        --------
        >>> model = load_example("ecoli_core")  # doctest: +SKIP
        >>> model.add_switch("glucose", "glc__D_e >= 0.1", on={"ICL": (0, 0)})  # doctest: +SKIP
        """
        add_switch(self, written_switch(self, id, rule, on, off, proportional))

    def remove_switch(self, id: str) -> None:
        """Remove a switch, with the bounds that it sets.

        Parameters
        ----------
        id : str
            A switch that is in no other's rule.
        """
        remove_switch(self, id)

    def remove_metabolites(
        self,
        metabolite_list: cobra.Metabolite | Iterable[cobra.Metabolite],
        destructive: bool = False,
    ) -> None:
        """Remove species as COBRApy does; reactions that lose their enzyme are knocked out.

        Parameters
        ----------
        metabolite_list : cobra.Metabolite or iterable of them
            The species to remove.
        destructive : bool
            Remove the reactions that they take part in or catalyse as well.
        """
        single = isinstance(metabolite_list, cobra.Metabolite)
        species: list[Any] = [metabolite_list] if single else list(metabolite_list)
        leaving = {m.id for m in species}
        stranded = [r for r in self.reactions if traits_of(r).enzyme in leaving]
        for reaction in stranded:
            reaction.knock_out()
            self.remove_kcat(reaction)
        for reaction in self.reactions:
            if (traits := traits_of(reaction)).substrate in leaving:
                apply_monod(reaction, None)
            elif traits.inhibitors:
                staying = tuple(pair for pair in traits.inhibitors if pair[0] not in leaving)
                update_traits(reaction, inhibitors=staying)
        if destructive:
            self.remove_reactions(stranded)
        self._leave_groups(species)
        super().remove_metabolites(species, destructive)

    def __str__(self) -> str:
        return "\n".join(f"{label:<16}{text}" for label, text in _facts(self).items())

    def _repr_html_(self) -> str:
        return html_table(_facts(self))

    def _populate_solver(self, reaction_list: Any, metabolite_list: Any = None) -> None:
        # This call is all that a model hears of ``reaction *= -1``.
        if len(reaction_list) == 1 and is_turned_round(self, reaction_list[0]):
            mirror_traits(reaction_list[0])
        super()._populate_solver(reaction_list, metabolite_list)

    def _adopt(self, species: Any) -> Any:
        """Add a new species, or give its role to the plain metabolite with its id."""
        check_id(species.id, "species")
        if species.id not in self.metabolites:
            self.add_metabolites([species])
            return species
        existing = self.metabolites.get_by_id(species.id)
        if isinstance(existing, Macromolecule | External):
            raise InputError(
                f"{species.id!r} is already of type {type(existing).__name__}; "
                "set its attributes to change it."
            )
        # Reactions and groups hold this very object, so it changes its class in place.
        assign(existing, "__class__", type(species))
        for field in species._FIELDS:
            field = field.replace("objective_weight", "_objective_weight")
            setattr(existing, field, getattr(species, field))
        return existing


def _facts(model: DefbaModel) -> dict[str, str]:
    """Return the lines of a model's summary by label."""
    macromolecules, externals = model.macromolecules, model.externals
    kinds = Counter(m.kind for m in macromolecules).most_common()
    medium = [f"{e.id} {e.initial_amount:g}" for e in externals if e.initial_amount > 0]
    title = model.id or "without an id"
    facts = {
        "deFBA model": f"{title} ({model.name})" if model.name else title,
        "reactions": f"{len(model.reactions)}, {len(model.kcats)} with an enzyme",
        "metabolites": str(len(model.metabolites) - len(macromolecules) - len(externals)),
        "macromolecules": ", ".join(f"{n} {kind}" for kind, n in kinds) or "0",
        "externals": f"{len(externals)}, {sum(e.unlimited for e in externals)} unlimited",
        "genes": str(len(model.genes)),
        "medium": _checks.listing(medium),
        "volume": f"{model.volume:g} L" * (model.volume != 1),
        "saturating": _checks.listing(r.id for r in model.reactions if traits_of(r).substrate),
        "gases": _checks.listing(e.id for e in externals if e.kla and not e.unlimited),
        "switches": _checks.listing(switch.id for switch in switches_of(model)),
        "lag": f"{model.lag:g} {model.units.time}".strip() * bool(model.lag),
        "initial biomass": _start_text(model),
        "basal share": f"{model.basal_share:g}" * bool(model.basal_share),
        "uncertain kcats": _checks.listing(model.uncertainty),
        "units": ", ".join(f"{k} in {v}" for k, v in vars(model.units).items() if v),
        "defaults": ", ".join(f"{k} {v:g}" for k, v in vars(model.defaults).items() if v),
        "solver": interface_to_str(model.problem),
    }
    return {label: text for label, text in facts.items() if text}


def _start_text(model: DefbaModel) -> str:
    if (stated := _stated_biomass(model)) is not None:
        return f"{stated:g} {model.units.mass}".strip()
    if model.initial_biomass is None:
        return "from balanced growth"
    return f"{model.initial_biomass:g} {model.units.mass}".strip() + ", from balanced growth"


def _stated_biomass(model: DefbaModel) -> float | None:
    """Return the mass at time 0, if every macromolecule has an initial amount."""
    parts = model.macromolecules
    if any(part.initial_amount is None for part in parts):
        return None
    return sum(part.weight * part.initial_amount for part in parts)
