"""A model's kcats of metabolism, as factors on those that it came with."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from ... import _checks
from ...errors import InfeasibleError, InputError, UnboundedError
from ...io.sbml.versions import CONVERSION_NOTE
from ...methods.rba import rba
from ...model import DefbaModel, traits_of, update_traits
from ..enzymes.kcat_matching import DIRECTIONS
from ..growth_limits import binding_bounds, metabolic_reactions
from ..provenance import kcat_note, kcat_source, read_record, write_record
from ..settings import SECONDS_PER_HOUR

# A reaction and a direction.
Kcat = tuple[str, str]
CHANGE_COLUMNS = ["reaction", "enzyme", "direction", "old_kcat", "new_kcat", "growth_rate"]
# Of the growth rate.
TOLERANCE = 1e-4


class Kcats:
    """Edits a model in place.

    Attributes
    ----------
    old : dict
        The kcats that it came with.
    common : float
        The factor on all of them.
    own : dict
        Further factors on some.
    """

    def __init__(self, model: DefbaModel) -> None:
        self.model, self.common, self.own = model, 1.0, dict[Kcat, float]()
        self._reactions = {
            key: model.reactions.get_by_id(key) for key in metabolic_reactions(model)
        }
        self.old = {
            (key, direction): kcat
            for key, reaction in self._reactions.items()
            for direction in DIRECTIONS
            if (kcat := getattr(traits_of(reaction), f"kcat_{direction}"))
        }

    def __getitem__(self, kcat: Kcat) -> float:
        return self.old[kcat] * self.common * self.own.get(kcat, 1.0)

    def set(self, common: float | None = None, own: Mapping[Kcat, float] | None = None) -> None:
        """Replace the common factor, or some of the others."""
        self.common = self.common if common is None else common
        self.own |= own or {}
        for key, direction in (own or ()) if common is None else self.old:
            update_traits(self._reactions[key], **{f"kcat_{direction}": self[key, direction]})

    def row(self, kcat: Kcat, old: float, growth_rate: float) -> tuple:
        """Return the row of ``changes`` for a kcat as it now is."""
        key, direction = kcat
        return key, traits_of(self._reactions[key]).enzyme, direction, old, self[kcat], growth_rate

    def changes(self, growth_rate: float) -> pd.DataFrame:
        """Return every change, those with a factor of their own first."""
        changed = [kcat for kcat in self.old if self[kcat] != self.old[kcat]]
        own = {kcat: self.own.get(kcat, 1.0) for kcat in changed}
        changed.sort(key=lambda kcat: -max(own[kcat], 1 / own[kcat]))
        rows = [(*self.row(kcat, self.old[kcat], growth_rate), own[kcat]) for kcat in changed]
        return pd.DataFrame(rows, columns=[*CHANGE_COLUMNS, "own_factor"])

    def write_notes(self) -> None:
        """Tell a converted model's report of the changes. One factor on all keeps the sources."""
        for (key, direction), old in self.old.items():
            reaction = self._reactions[key]
            if f"defba_kcat_{direction}" in reaction.notes and self[key, direction] != old:
                source = kcat_source(reaction, direction, old / SECONDS_PER_HOUR)
                if self.own.get((key, direction), 1.0) != 1:
                    source = "calibrated", None
                note = kcat_note(direction, self[key, direction] / SECONDS_PER_HOUR, *source)
                reaction.notes = reaction.notes | note
        if self.common != 1 and CONVERSION_NOTE in self.model.notes:
            record = read_record(self.model)
            record["parameters"]["kcat_factor"] *= self.common
            write_record(self.model, record)


def check_reachable(model: DefbaModel, target: float) -> None:
    """Refuse a rate that the model misses even if metabolism needs no enzymes."""
    with model:
        for key in metabolic_reactions(model):
            reaction = model.reactions.get_by_id(key)
            traits = traits_of(reaction)
            # A kcat of 0 blocks its direction, and the bounds must take that over.
            reaction.bounds = (
                reaction.lower_bound if traits.kcat_backward else max(reaction.lower_bound, 0),
                reaction.upper_bound if traits.kcat_forward else min(reaction.upper_bound, 0),
            )
            model.remove_kcat(reaction)
        try:
            best = rba(model)
        except UnboundedError:
            return
        except InfeasibleError:
            best = None
    if best is None or best.growth_rate == 0:
        raise InputError(
            f"No kcats give a growth rate of {target:g}: {model.id!r} does not grow even if all "
            "are infinite. Check the medium and any knock-outs."
        )
    if best.growth_rate < target * (1 - TOLERANCE):
        bounds = _checks.listing(binding_bounds(model, best).index)
        cause = (
            f"The bounds of {bounds} limit it; raise them, or convert with uptake_limits=False."
            if bounds
            else "Protein synthesis limits it; raise translation_rate or enzyme_share."
        )
        raise InputError(
            f"No kcats give a growth rate of {target:g}: the model reaches "
            f"{best.growth_rate:.4g} even if all are infinite. {cause}"
        )
