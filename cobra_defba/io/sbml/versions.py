"""Which format version a model needs, and what a file of an earlier one lacks."""

from __future__ import annotations

from ...model import BASAL_SHARE, DefbaModel, respiration_of, switches_of, traits_of, update_traits

CONVERSION_NOTE = "defba_conversion"
_RESPIRATION = "Endogenous respiration"


def version_for(model: DefbaModel) -> int:
    """Return the earliest version in which the model reads back as it is."""
    survives = model.basal_share or respiration_of(model) or CONVERSION_NOTE in model.notes
    gases = any(species.kla or species.saturation for species in model.externals)
    laws = any(traits_of(reaction).substrate for reaction in model.reactions)
    reactor = gases or laws or model.volume != 1 or model.lag
    return 2 if survives or reactor or switches_of(model) else 1


def upgrade(model: DefbaModel, version: int) -> None:
    """Give a converted model of version 1 the settings that a conversion makes now."""
    if version < 2 and CONVERSION_NOTE in model.notes:
        model.basal_share = BASAL_SHARE
        for reaction in model.reactions:
            if reaction.name == reaction.subsystem == _RESPIRATION:
                update_traits(reaction, is_respiration=True)
