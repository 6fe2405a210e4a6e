"""Dictionary views whose values live on the model's species and reactions."""

from __future__ import annotations

from collections.abc import Iterator, MutableMapping

import cobra

from .. import _checks
from ..errors import InputError
from .lookup import reaction_named, reactions_named
from .species import External, Macromolecule
from .traits import traits_of, update_traits


class InitialAmounts(MutableMapping[str, float | None]):
    """Amounts at time 0, by the id of an external or a macromolecule."""

    def __init__(self, model: cobra.Model) -> None:
        self._model = model

    def _species(self, key: str) -> External | Macromolecule:
        if not isinstance(key, str) or key not in self._model.metabolites:
            raise _checks.unknown_id(key, self, "external species or macromolecule")
        species = self._model.metabolites.get_by_id(key)
        if not isinstance(species, External | Macromolecule):
            raise InputError(f"{key!r} is an internal metabolite at steady state, with no amount.")
        return species

    def __getitem__(self, key: str) -> float | None:
        return self._species(key).initial_amount

    def __setitem__(self, key: str, value: float | None) -> None:
        species = self._species(key)
        if isinstance(species, External) and species.unlimited:
            raise InputError(
                f"{key!r} is unlimited, so an amount would have no effect. "
                f"Set model.externals.get_by_id({key!r}).unlimited = False first."
            )
        species.initial_amount = value  # type: ignore[assignment]

    def __delitem__(self, key: str) -> None:
        self[key] = None if isinstance(self._species(key), Macromolecule) else 0.0

    def __contains__(self, key: object) -> bool:
        return key in list(self)

    def __iter__(self) -> Iterator[str]:
        species = list(self._model.metabolites)
        yield from (s.id for s in species if isinstance(s, External) and not s.unlimited)
        yield from (s.id for s in species if isinstance(s, Macromolecule))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return repr(dict(self))

    def clear(self) -> None:
        """Empty the medium, and start every macromolecule from balanced growth."""
        for key in list(self):
            del self[key]


class KcatRanges(MutableMapping[str, tuple[float, float]]):
    """The lowest and highest factor on each uncertain kcat, by reaction id."""

    def __init__(self, model: cobra.Model) -> None:
        self._model = model

    def __getitem__(self, key: str) -> tuple[float, float]:
        factors = traits_of(reaction_named(self._model, key)).kcat_range
        if factors is None:
            raise KeyError(key)
        return factors

    def __setitem__(self, key: str, value: tuple[float, float]) -> None:
        factors = _checks.factor_range(value, f"The kcat range of {key!r}")
        for reaction in reactions_named(self._model, key):
            if traits_of(reaction).enzyme is None:
                raise InputError(f"{reaction.id!r} needs no enzyme, so it has no uncertain kcat.")
            update_traits(reaction, kcat_range=factors)

    def __delitem__(self, key: str) -> None:
        for reaction in reactions_named(self._model, key):
            update_traits(reaction, kcat_range=None)

    def __iter__(self) -> Iterator[str]:
        return (r.id for r in self._model.reactions if traits_of(r).kcat_range is not None)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return repr(dict(self))
