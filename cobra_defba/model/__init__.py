"""DefbaModel and its parts. This layer knows nothing of time or solvers."""

from .additions import Additions, additions_of
from .lookup import gene_named, reactions_named
from .model import BASAL_SHARE, DefbaModel
from .respiration import checked_decay, respiration_of, upkeep_yields
from .settings import RunDefaults, Units
from .slips import warn_of_slips
from .species import External, Macromolecule
from .switches import check_subjects, switches_of
from .traits import ReactionTraits, traits_of, update_traits
from .uptake import Monod, monod_of

__all__ = [
    "BASAL_SHARE",
    "Additions",
    "DefbaModel",
    "External",
    "Macromolecule",
    "Monod",
    "ReactionTraits",
    "RunDefaults",
    "Units",
    "additions_of",
    "check_subjects",
    "checked_decay",
    "gene_named",
    "monod_of",
    "reactions_named",
    "respiration_of",
    "switches_of",
    "traits_of",
    "update_traits",
    "upkeep_yields",
    "warn_of_slips",
]
