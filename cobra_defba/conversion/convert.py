"""From a genome-scale model to a deFBA model that is ready to run."""

from __future__ import annotations

import math
import os
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

import cobra

from .. import _checks
from .._files import PathLike
from ..errors import InfeasibleError, InputError, SolveError
from ..io.cobra_formats import read_cobra_model
from ..io.tables.files import TableSource
from ..io.tables.levels import LevelSource
from ..methods.rba import rba
from ..model import DefbaModel, Monod, traits_of
from ..solution import BalancedGrowth
from .build import build_model
from .growth_limits import binding_caps, without_caps
from .self_check import TOLERANCE
from .settings import Settings
from .start import batch_defaults, run_defaults, start_from


def convert(
    model: cobra.Model | PathLike,
    *,
    preset: str | None = None,
    kcats: TableSource | None = None,
    proteins: TableSource | None = None,
    medium: Mapping[str, float] | None = None,
    base_medium: Mapping[str, float] | TableSource | None = None,
    biomass: float = Settings.biomass,
    volume: float = Settings.volume,
    default_kcat: float | Mapping[str, float] = Settings.default_kcat,
    uptake_limits: bool | Mapping[str, float | Monod] = True,
    reuse_products: bool | Collection[str] = True,
    kcat_unit: str | None = None,
    kcat_column: str | Sequence[str] = (),
    kcat_per: str | None = None,
    kcat_factor: float = Settings.kcat_factor,
    initial_proteins: LevelSource | None = None,
    protein_caps: LevelSource | None = None,
    default_mass: float = Settings.default_mass,
    translation_rate: float = Settings.translation_rate,
    ribosome_length: float = Settings.ribosome_length,
    idle_ribosomes: float = Settings.idle_ribosomes,
    enzyme_share: float = Settings.enzyme_share,
    protein_share: float | None = None,
    starvation_decay: float | None = None,
    endogenous_yield: float | None = None,
    biomass_reaction: str | None = None,
    spontaneous: Collection[str] = (),
    max_isozymes: int = Settings.max_isozymes,
) -> DefbaModel:
    """Make a deFBA model of a genome-scale model, in mmol, g and h.

    Gene rules become enzymes, the biomass reaction becomes protein synthesis and quotas, and
    exchanges become a medium. ``conversion_report`` tells where each number came from.

    Parameters
    ----------
    model : cobra.Model or path
        The source, or a file in a format that COBRApy reads. It is not changed.
    preset : {"ecoli", "yeast"}, optional
        Defaults for that organism: kcats by class of reaction, and ribosomes as measured.
        Options that you give replace them.
    kcats : path or DataFrame, optional
        Turnover numbers by reaction or by gene: plain, in vivo, DLKcat/GECKO, ECMpy or a saved
        report.
    proteins : path or DataFrame, optional
        Masses, sequences and subunit counts by gene: plain, UniProt or FASTA.
    medium : mapping, optional
        Amounts at time 0 in mmol, by the id of a species or its exchange reaction. These run
        out; the rest of the source's medium is unlimited. 0 removes a species, and infinity
        adds it without limit.
    base_medium : {"closed", "minimal"}, mapping, path or DataFrame, optional
        What is supplied beside ``medium``, in place of what the source supplies. "closed" keeps
        only the minerals, and "minimal" only what the cell cannot do without. A mapping, such as
        ``model.medium``, or a table in gapseq's layout gives uptake rates in mmol/(g h).
    biomass : float
        Mass at time 0, g.
    volume : float
        Of the culture at time 0, L. ``medium`` and ``biomass`` are amounts in all of it.
    default_kcat : float or mapping
        For reactions without a row in ``kcats``, 1/s. A mapping has one for each class of
        reaction: "fermentation", "membrane", "respiration", "biosynthesis" and "other".
    uptake_limits : bool or mapping
        True keeps the source's uptake limits, per gram, and gives other substrates as much
        carbon as the main one. False leaves uptake to the transporters. A mapping is True
        with other limits, in mmol/(g h), for the species that it names. A limit may be a
        ``Monod`` law, with km and ki in mM, if its species and its inhibitors run out.
    reuse_products : bool or list of str
        The secreted species that the cell may take up again. True means the inorganic ones
        and those of carbon, hydrogen and oxygen alone, such as acetate and ethanol.
    kcat_unit : str, optional
        The unit of the values in ``kcats``, such as "1/min", if it is not 1/s and the table
        does not state it.
    kcat_column : str or list of str, optional
        The header of the kcats in ``kcats``. Several give their geometric mean.
    kcat_per : {"chain", "complex"}, optional
        Whether those are for one copy of each chain, as in vivo tables are by default, or for
        the enzyme with all its subunits, as other tables are.
    kcat_factor : float
        Multiplies every kcat of metabolism. A calibrated model's report has its own among
        its ``parameters``.
    initial_proteins, protein_caps : path, DataFrame or mapping, optional
        Measured levels by gene, in mg/g unless the table states a unit. The enzymes start at
        the first, and never exceed the second.
    default_mass : float
        Of a gene's protein without a row in ``proteins``, Da.
    translation_rate : float
        Amino acids per ribosome and second.
    ribosome_length : float
        Amino acids in one ribosome.
    idle_ribosomes : float
        The share of all protein that is in ribosomes which do not work.
    enzyme_share : float
        The largest share of all protein that enzymes and ribosomes may take.
    protein_share : float, optional
        Protein in g per g of biomass, for a model without amino acids; 0.55 by default.
    starvation_decay : float, optional
        The rate at which biomass is lost when there is no food, 1/h; 0.002 by default.
    endogenous_yield : float, optional
        Sets that rate another way, as the maintenance over this yield: the ATP from burning
        biomass, mmol/g. 0 makes starvation infeasible.
    biomass_reaction : str, optional
        By default the source's objective.
    spontaneous : list of str
        Genes that stand for no protein, beside "s0001" and "spontaneous".
    max_isozymes : int
        The most alternative enzymes that one gene rule may expand to.

    Returns
    -------
    DefbaModel
        It starts in balanced growth, and has a default end time and step.

    Warns
    -----
    DefbaWarning
        If the model cannot grow on the medium, does not agree with the source's FBA, or feeds
        on something outside ``medium``; or if the source forces a flux or has a protein pool.

    Examples
    --------
    >>> source = cobra.io.load_model("textbook")
    >>> model = convert(source, medium={"glc__D_e": 10})
    >>> model.initial_amounts["glc__D_e"]
    10.0
    """
    settings = Settings(
        preset=preset,
        kcats=kcats,
        proteins=proteins,
        medium=medium,
        base_medium=base_medium,
        biomass=biomass,
        volume=volume,
        default_kcat=default_kcat,
        uptake_limits=uptake_limits,
        reuse_products=reuse_products,
        kcat_unit=kcat_unit,
        kcat_column=kcat_column,
        kcat_per=kcat_per,
        kcat_factor=kcat_factor,
        initial_proteins=initial_proteins,
        protein_caps=protein_caps,
        default_mass=default_mass,
        translation_rate=translation_rate,
        ribosome_length=ribosome_length,
        idle_ribosomes=idle_ribosomes,
        enzyme_share=enzyme_share,
        protein_share=protein_share,
        starvation_decay=starvation_decay,
        endogenous_yield=endogenous_yield,
        biomass_reaction=biomass_reaction,
        spontaneous=spontaneous,
        max_isozymes=max_isozymes,
    )
    converted, plain_rate, ceiling, withheld = build_model(_source_model(model), settings)
    is_closed = isinstance(base_medium, str) and base_medium == "closed"
    # The step tells RBA the time scale, which extreme kcats would hide.
    converted.defaults = run_defaults(plain_rate if 0 < plain_rate < math.inf else 1.0, math.inf)
    try:
        growth = rba(converted)
    except InfeasibleError:
        growth = None
    except SolveError as error:
        _checks.warn(f"The converted model has no start, as balanced growth failed. {error}")
        return converted
    start = growth if growth and growth.growth_rate else _preculture(converted, withheld) or growth
    if start is not None:
        start_from(converted, start)
    if growth is not None and growth.growth_rate > 0:
        converted.defaults = batch_defaults(converted, growth)
        if protein_caps is not None:
            _warn_of_tight_caps(converted, growth)
        if ceiling is not None and growth.growth_rate > ceiling * (1 + TOLERANCE):
            largest = growth.mass_fractions[converted.enzymes.list_attr("id")].nlargest(3).index
            _checks.warn(
                f"The converted cell grows at {growth.growth_rate:.4g}/h, faster than the "
                f"{ceiling:.4g}/h of the source's FBA, so something costs it less than it should. "
                f"Its largest enzymes are {_checks.listing(largest)}: convert it without their "
                "sequences, or compare the fluxes of rba with the source's."
            )
    elif plain_rate > 1e-9:
        in_fba = f"gives {plain_rate:.3g}/h" if plain_rate < math.inf else "finds no limit"
        _checks.warn(
            f"The converted model cannot grow, though FBA {in_fba}: its enzymes "
            "are too slow to pay for maintenance. Check the kcats and their unit."
            + (" protein_caps may leave too little of one." if protein_caps is not None else "")
        )
    else:
        _checks.warn(
            "The converted model cannot grow, and neither can the source on this medium by FBA. "
            "Check medium and the source's exchange bounds."
            + (' base_medium="minimal" adds what it needs.' if is_closed else "")
            + (" Check the volume and each km, in mM." if _saturating(converted) else "")
        )
    return converted


def _source_model(model: cobra.Model | PathLike) -> cobra.Model:
    if isinstance(model, str | os.PathLike):
        return read_cobra_model(model)
    if not isinstance(model, cobra.Model):
        raise InputError(f"convert takes a cobra.Model or a path, not a {type(model).__name__}.")
    if isinstance(model, DefbaModel) and (model.macromolecules or model.externals):
        raise InputError(f"{model.id!r} is a deFBA model already. Convert its source instead.")
    if not model.reactions:
        raise InputError(f"The model {model.id!r} has no reactions.")
    return model


def _preculture(model: DefbaModel, withheld: Collection[str]) -> BalancedGrowth | None:
    """Return balanced growth on plenty of what is lacking or too dilute at time 0."""
    saturating = _saturating(model)
    with model, suppress(SolveError):
        model.initial_amounts = dict.fromkeys(withheld, 1.0)
        for reaction in saturating:
            model.set_monod(reaction, None)
        return rba(model) if withheld or saturating else None
    return None


def _warn_of_tight_caps(model: DefbaModel, growth: BalancedGrowth) -> None:
    if not (caps := binding_caps(model, growth)):
        return
    with without_caps(model.enzymes), suppress(SolveError):
        if (free := rba(model).growth_rate) > 2 * growth.growth_rate:
            _checks.warn(
                f"protein_caps slow the cell from {free:.3g}/h to {growth.growth_rate:.3g}/h, "
                f"first through {_checks.listing(caps, 3)}: the kcats are too low for the measured "
                'levels. calibrate with method="scale" raises those that are.'
            )


def _saturating(model: DefbaModel) -> list[cobra.Reaction]:
    return [reaction for reaction in model.reactions if traits_of(reaction).substrate]
