"""Reading a DefbaModel from SBML."""

from __future__ import annotations

import math
import os
from typing import Any
from urllib.parse import unquote

import cobra

from ... import _checks
from ..._files import PathLike, blame_file, read_bytes
from ...errors import InputError
from ...model import DefbaModel, RunDefaults, Units
from . import safe_xml
from .metadata import read_history, read_metadata
from .own_lp import read_own_lp
from .own_switches import read_switches
from .read_genes import GeneProducts
from .read_reactions import ReactionReader
from .read_regulation import read_regulation
from .read_species import read_species
from .source import Source, look_up, our_number
from .uptake_laws import read_law
from .versions import upgrade
from .vocabulary import AMOUNT_UNITS, OURS, TIME_UNITS


def read_sbml_model(path: PathLike, *, ignore_regulation: bool = False) -> DefbaModel:
    """Read a deFBA model from an SBML file with RAM annotations.

    Parameters
    ----------
    path : str or path-like
        The file, plain or gzip.
    ignore_regulation : bool
        Read a regulatory model without its switches: its events, rules and qualitative species.
        Flux bounds that they set are lifted.

    Returns
    -------
    DefbaModel
        In the file's own units.

    Raises
    ------
    FileFormatError
        If the file is malformed, holds a value that makes no sense, or is a plain
        model, which needs ``convert``.
    LimitError
        If it is too large, is nested too deeply or declares XML entities.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give the path of an SBML file, not a {type(path).__name__}.")
    if isinstance(path, str) and path.lstrip().startswith("<"):
        raise InputError("Give the path of an SBML file, not its text.")
    data = read_bytes(path, safe_xml.MAX_BYTES)
    with blame_file(path), safe_xml.collector_paused():
        return _build(Source(data), ignore_regulation)


def _build(source: Source, ignore_regulation: bool) -> DefbaModel:
    species, compartments = read_species(source)
    products = GeneProducts(source, species)
    reactions = ReactionReader(source, species, products).read()
    model = _empty_model(source)
    model.compartments = compartments
    model.add_metabolites(list(species.values()))
    for gene in products.genes.values():
        gene._model = model
    model.genes.extend(products.genes.values())
    model.add_reactions(reactions.values())
    _read_groups(source, model, species, reactions, products.genes)
    # After the groups, since an exact subsystem overrides the one that they give.
    for item in source.model.getListOfReactions():
        if (reaction := reactions.get(item.getIdAttribute())) is not None:
            read_metadata(reaction, item, source.extras(item))
            read_law(reaction, source.extras(item), species)
    read_own_lp(source, model, reactions)
    if not ignore_regulation:
        if source.regulation:
            read_regulation(source, model, species, reactions)
        read_switches(source, model, species, reactions)
    upgrade(model, int(source.extras(source.model).ours.get("formatVersion", 1)))
    return model


def _empty_model(source: Source) -> DefbaModel:
    extras, owner = source.extras(source.model), "the model"
    model = DefbaModel()
    if extras.exact.get("id", "") is not None and source.model.isSetIdAttribute():
        model.id = source.id_of(source.model, "")
    read_metadata(model, source.model, extras)
    if history := read_history(extras):
        model._sbml_history = history
    declared = {
        "time": _unit_name(source.model, source.model.getTimeUnits(), TIME_UNITS),
        "amount": _unit_name(source.model, source.model.getSubstanceUnits(), AMOUNT_UNITS),
        "mass": "",
    }
    model.units = Units(
        **{key: unquote(extras.ours.get(f"{key}Unit", name)) for key, name in declared.items()}
    )
    model.defaults = RunDefaults(
        end_time=our_number(extras, "endTime", None, owner),
        step=our_number(extras, "step", None, owner),
        horizon=our_number(extras, "horizon", None, owner),
    )
    model.initial_biomass = our_number(extras, "initialBiomass", None, owner)
    model.basal_share = our_number(extras, "basalShare", 0.0, owner)
    model.volume = our_number(extras, "volume", 1.0, owner)
    model.lag = our_number(extras, "lag", 0.0, owner)
    return model


def _unit_name(model: Any, sid: str, known: dict[str, tuple[str, float]]) -> str:
    """Return the short name of a unit that the file declares, or "" if it is not a common one."""
    base, multiple = sid, 1.0
    definition = model.getUnitDefinition(sid) if sid else None
    if definition is not None and definition.getNumUnits() == 1:
        unit = definition.getUnit(0)
        if unit.getExponentAsDouble() == 1 and abs(unit.getScale()) < 30:
            base = "second" if unit.isSecond() else "mole" if unit.isMole() else ""
            multiple = unit.getMultiplier() * 10.0 ** unit.getScale()
    matches = (
        n for n, (kind, size) in known.items() if kind == base and math.isclose(size, multiple)
    )
    return next(matches, "")


def _read_groups(source: Source, model: DefbaModel, *tables: dict[str, Any]) -> None:
    """Add the groups. ``tables`` hold their possible members by SBML id."""
    plugin = source.model.getPlugin("groups")
    items = (
        [g for g in plugin.getListOfGroups() if not source.extras(g).generated] if plugin else []
    )
    if not items:
        return
    # Other tools often give a gene product the id of its species; the species is meant then.
    objects = {sid: member for table in reversed(tables) for sid, member in table.items()}
    for item in items:
        group = objects[item.getIdAttribute()] = cobra.core.Group(source.id_of(item, "G_"))
        if item.getKindAsString() in group.KIND_TYPES:
            group.kind = item.getKindAsString()
        read_metadata(group, item, source.extras(item))
    # Compartments and degradation reactions can be members in SBML, but not in the model.
    lists = [source.model.getListOfSpecies(), source.model.getListOfReactions(), items]
    lists += [source.model.getListOfCompartments(), source.model.getListOfParameters()]
    lists += [source.fbc.getListOfGeneProducts()] if source.fbc else []
    by_metaid = {item.getMetaId(): item.getIdAttribute() for part in lists for item in part}
    known = {item.getIdAttribute() for part in lists for item in part}
    lost = []
    for item in items:
        group = objects[item.getIdAttribute()]
        sids = [
            member.getIdRef() or by_metaid.get(member.getMetaIdRef() or "?", member.getMetaIdRef())
            for member in item.getListOfMembers()
        ]
        lost += [sid for sid in sids if sid and sid not in known]
        group.add_members([objects[sid] for sid in sids if sid in objects])
        for entry in source.extras(item).ours.findall(f"{{{OURS}}}gene"):
            owner = f"group {group.id!r}"
            group.add_members([look_up(objects, entry.get("product", ""), "gene product", owner)])
        for member in group.members:
            if isinstance(member, cobra.Reaction):
                member.subsystem = item.getName()
        model.add_groups([group])
    if lost:
        _checks.warn(f"Group members that name nothing are left out: {_checks.listing(lost)}.")
