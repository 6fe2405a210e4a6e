"""Which format version a model needs, and what a file of an earlier one lacks."""

from __future__ import annotations

from ...model import BASAL_SHARE, DefbaModel, respiration_of, update_traits

CONVERSION_NOTE = "defba_conversion"
_RESPIRATION = "Endogenous respiration"


def version_for(model: DefbaModel) -> int:
    """Return the earliest version in which the model reads back as it is."""
    return 2 if model.basal_share or respiration_of(model) or CONVERSION_NOTE in model.notes else 1


def upgrade(model: DefbaModel, version: int) -> None:
    """Give a converted model of version 1 the settings that a conversion makes now."""
    if version < 2 and CONVERSION_NOTE in model.notes:
        model.basal_share = BASAL_SHARE
        for reaction in model.reactions:
            if reaction.name == reaction.subsystem == _RESPIRATION:
                update_traits(reaction, is_respiration=True)
