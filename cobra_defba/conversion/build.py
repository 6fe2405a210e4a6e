"""The steps from a plain genome-scale model to a deFBA model, in order."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import cobra

from .. import _checks
from ..errors import InputError
from ..io.tables.kcats import read_kcats
from ..io.tables.proteins import read_proteins
from ..model import BASAL_SHARE, DefbaModel, Units, additions_of
from .biomass.composition import split_biomass
from .biomass.maintenance import add_respiration, find_maintenance, set_maintenance
from .biomass.prices import scarcity_prices
from .biomass.translation import Translation
from .enzymes.classes import GlucoseCell
from .enzymes.gene_rules import Complex, complexes_of, spontaneous_genes
from .enzymes.isozymes import assign_enzymes
from .enzymes.kcat_matching import KcatMatcher
from .enzymes.levels import apply_levels
from .enzymes.proteins import GeneNames, Proteome
from .medium.externals import add_externals, close_spills
from .medium.feeding import Feeding
from .presets import PRESETS
from .provenance import write_record
from .self_check import check_against_source
from .settings import Settings
from .source.added_constraints import add_source_constraints
from .source.as_written import source_fba
from .source.compounds import hydrolysis_in
from .source.draft import Draft
from .source.exchanges import find_exchanges, ids_in
from .source.fba import Fba, columns_of
from .source.growth_reaction import find_growth, merge_growth_reaction
from .source.protein_pool import remove_protein_pools


class Built(NamedTuple):
    """A converted model whose macromolecules have no initial amounts yet.

    Attributes
    ----------
    fba_rate : float
        The growth rate of plain FBA on its medium at time 0. It need not be finite.
    ceiling : float or None
        The growth rate that it must not beat, if any.
    withheld : frozenset
        The externals that ``medium`` sets to 0.
    """

    model: DefbaModel
    fba_rate: float
    ceiling: float | None
    withheld: frozenset[str]


def build_model(source: cobra.Model, settings: Settings) -> Built:
    """Convert a model."""
    draft = Draft(source)
    pools, additions = remove_protein_pools(draft, additions_of(source))
    add_source_constraints(draft, additions)
    growth = find_growth(draft, settings.biomass_reaction)
    exchanges = find_exchanges(draft, growth, ids_in(settings.medium))
    merge_growth_reaction(draft, growth)
    exchanges = [e for e in exchanges if all(step.id in draft.steps for step in e.steps)]
    kept_in = close_spills(draft, exchanges, settings.preset)
    maintenance = find_maintenance(draft)
    hydrolyses = [hydrolysis_in(draft.compounds(step), draft.species)[1] for step in maintenance]

    spontaneous = spontaneous_genes(source, settings.spontaneous)
    catalysed = {step.id for step in draft.steps.values() if step.needs_enzyme}
    complexes = {
        r.id: complexes_of(r, spontaneous, settings.max_isozymes) if r.id in catalysed else []
        for r in source.reactions
    }
    by_class = isinstance(settings.default_kcat, Mapping)
    cell = GlucoseCell(draft, exchanges, growth, complexes) if by_class else None
    supply = add_externals(draft, exchanges, growth, settings, kept_in)
    classes = cell.classes if cell else {}
    proteome, matcher, tables = _match_tables(draft, complexes, classes, settings)
    if cell and settings.preset and (product := PRESETS[settings.preset].not_in_air):
        matcher.slowed = cell.slowed_in_air(product, matcher.costs(), matcher.without_rows())
        if slowed := _checks.listing(f"{key} x{n:.2g}" for key, n in matcher.slowed.items()):
            draft.remarks.append(f"Slowed, so that no {product} is made in air: {slowed}.")

    makeup = split_biomass(draft, growth, settings.protein_share)
    set_maintenance(draft, maintenance)
    fba = Fba(columns_of(draft))
    start = fba.maximise(growth.id)
    feeding = Feeding(draft, growth, makeup.hydrolysis or next(iter(hydrolyses), {}), supply)
    is_overfed = feeding.warn_of_unmeant_food(start.value)
    prices = scarcity_prices(draft, fba, growth.id, start) if proteome.has_sequences else []
    translation = Translation(draft, growth, makeup, prices, settings)
    enzyme_ids, enzymes = {}, {}
    for genes in dict.fromkeys(genes for options in complexes.values() for genes in options):
        enzyme = matcher.enzyme(genes)
        names = [source.genes.get_by_id(gene).name or gene for gene in genes]
        enzyme_ids[genes] = translation.add_enzyme(enzyme, names).id
        enzymes[enzyme_ids[genes]] = enzyme
    if not enzyme_ids:
        _checks.warn(f"{source.id!r} has no gene rules, so no reaction gets an enzyme.")
    if translation.averaged:
        draft.remarks.append(
            "Made of average protein, as their sequences would save a scarce nutrient: "
            f"{_checks.listing(translation.averaged, 3)}."
        )
    assign_enzymes(draft, complexes, enzyme_ids, matcher)
    ceiling = check_against_source(
        draft,
        growth,
        source_fba(source, additions, supply.rates, pools, kept_in),
        feeding,
        may_be_boundless=is_overfed or not supply.is_limited,
    )

    unused_levels = apply_levels(draft, enzymes, proteome, makeup.protein_share, settings)
    respiration, atp_yield = add_respiration(draft, maintenance, hydrolyses, translation, settings)

    model = draft.assemble()
    model.units = Units(time="h", amount="mmol", mass="g")
    model.initial_biomass, model.basal_share = settings.biomass, BASAL_SHARE
    model.volume = settings.volume
    for reaction, law in supply.laws.items():
        model.set_monod(reaction, law)
    write_record(
        model,
        {
            "source": source.id,
            "preset": settings.preset,
            "fba_growth_rate": start.value if math.isfinite(start.value) else None,
            "biomass_reaction": growth.id,
            "respiration": respiration,
            "ribosomes": translation.ribosomes,
            "tables": tables,
            "parameters": {
                **_default_kcats(settings),
                "kcat_factor": float(settings.kcat_factor),
                "default_mass": float(settings.default_mass),
                "translation_rate": float(settings.translation_rate),
                "ribosome_length": float(settings.ribosome_length),
                "idle_ribosomes": float(settings.idle_ribosomes),
                "enzyme_share": float(settings.enzyme_share),
                "protein_share": float(makeup.protein_share),
                "growth_atp": makeup.growth_atp,
                "atp_per_residue": makeup.residue_atp,
                "endogenous_yield": atp_yield,
            },
            "remarks": draft.remarks,
            "unmatched": matcher.unmatched + proteome.unmatched + unused_levels,
        },
    )
    return Built(model, start.value, ceiling, supply.withheld)


def _default_kcats(settings: Settings) -> dict[str, float]:
    default = settings.default_kcat
    if not isinstance(default, Mapping):
        return {"default_kcat": float(default)}
    by_class = {f"{name}_kcat": float(value) for name, value in default.items()}
    return {"default_kcat": by_class.pop("other_kcat")} | by_class


def _match_tables(
    draft: Draft,
    complexes: Mapping[str, list[Complex]],
    classes: Mapping[str, str],
    settings: Settings,
) -> tuple[Proteome, KcatMatcher, list[str]]:
    """Read both tables, refusing one that has nothing to do with the model."""
    source, kcats, proteins = draft.source, settings.kcats, settings.proteins
    protein_table = None if proteins is None else read_proteins(proteins)
    proteome = Proteome(GeneNames(source.genes), protein_table, settings.default_mass)
    if protein_table is not None and not len(proteome):
        raise InputError(
            f"{protein_table.name}: no row names a gene of {source.id!r}. The table has "
            f"{_checks.listing(protein_table.rows['names'].str[0], 3)}; the model has "
            f"{_checks.listing(source.genes.list_attr('id'), 3) or 'no genes'}."
        )
    kcat_table = None
    if kcats is not None:
        kcat_table = read_kcats(kcats, unit=settings.kcat_unit, columns=settings.kcat_columns)
    matcher = KcatMatcher(kcat_table, complexes, proteome, classes, settings)
    if kcat_table is not None and (matcher.is_per_chain or settings.kcat_columns):
        draft.remarks.append(
            f"Kcats are from {' and '.join(kcat_table.columns)}, for "
            f"{'one copy of each chain' if matcher.is_per_chain else 'whole complexes'}."
        )
    if kcat_table is not None and not matcher.matched:
        first = next(row for row in matcher.unmatched if row.row == kcat_table.rows["row"].iloc[0])
        catalysed = [key for key, options in complexes.items() if options]
        raise InputError(
            f"{kcat_table.name}: no row fits an enzyme of {source.id!r} (row {first.row}, "
            f"{first.label!r}: {first.reason}). The model has enzymes for "
            f"{_checks.listing(catalysed, 3) or 'no reaction'}."
        )
    tables = [
        kind for kind, table in (("kcats", kcats), ("proteins", proteins)) if table is not None
    ]
    return proteome, matcher, tables
