"""Traces why a species cannot be made, or a reaction cannot run, back to its root."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from .._checks import listing
from ..formulation.program import Floats, Ints, Mask
from .pathways import Pathways, fewest

_ALTERNATIVES = 3
# The length of a link that goes downstream, or through a species that is not blocked.
_DETOUR = 1e6


@dataclass(frozen=True)
class Blockage:
    """Sentences on why a target is out of reach, the ids in them, and the switches that cure it."""

    text: str
    ids: tuple[str, ...]
    cure: tuple[int, ...] = ()
    ran_out: bool = False


def trace(pathways: Pathways, switches: Mask, target: int, used_up: Mask) -> Blockage:
    """Explain a flux or output variable that is out of reach; ``used_up`` marks spent externals."""
    return _Tracer(pathways, switches, target).explain(used_up)


class _Tracer:
    def __init__(self, pathways: Pathways, switches: Mask, target: int) -> None:
        self.pathways, self.network, self.target = pathways, pathways.network, target
        self.switches = switches.copy()
        self.matrix = pathways.stoichiometry
        self.is_open = self.switches[pathways.fluxes]
        reactions = len(self.network.enzyme)
        self.opposite = (pathways.fluxes + reactions) % (2 * reactions)
        if target < len(pathways.fluxes):
            self.makers = np.array([target])
            self.switches[self.opposite[target]] = False
        else:
            row = self.matrix[[target - pathways.sinks[0]]].toarray().ravel()
            self.makers = np.flatnonzero(row > 0)

    def explain(self, used_up: Mask) -> Blockage:
        usable = self.makers[self.is_open[self.makers]]
        if not len(usable):
            return self._without_a_maker()
        precursors = self._fewest(self._participants(usable)) or []
        if not precursors:
            return Blockage("The reactions that make it use up as much of it as they make.", ())
        distance, previous = self._distances(precursors)

        def nearest(variables: Ints) -> list[int]:
            return sorted(variables.tolist(), key=lambda v: distance[self._node(v)])

        opening = f"{listing(self._reaction_ids(usable), 3)} {self._needs(precursors)}."
        ids = [*self._reaction_ids(usable)[:3], *map(self._id, precursors)]
        spent = self._fewest(nearest(self.pathways.supply[used_up]))
        cure = spent or self._fewest([*nearest(self._starved()), *self._closed(distance)])
        cures = [cure] if cure else self._gaps(precursors, nearest)
        if not cures:
            text = (
                f"{opening} The network only recycles what is missing there, with no net source "
                "or outlet. Add one, or balance the reaction."
            )
            return Blockage(text, tuple(ids), tuple(precursors))
        causes = [self._causes(cure, bool(spent), distance, previous) for cure in cures]
        text = f"{opening} The root is that {causes[0]}."
        if len(cures) > 1:
            text = f"{opening} Mending any one of these would do: {'; '.join(causes)}."
        ids += [self._id(variable) for cure in cures for variable in cure]
        return Blockage(text, tuple(ids), tuple(cures[0]), bool(spent))

    def _without_a_maker(self) -> Blockage:
        shut = [int(v) for v in self.makers if self._is_closed()[v] or self.pathways.usual[v]]
        # The reverse of a closed breakdown is no way to make a species.
        shut = [v for v in shut if v < len(self.network.enzyme)] or shut
        if not shut:
            return Blockage("No reaction makes it; add one.", ())
        causes = " and ".join(self._cause(variable) for variable in shut[:3])
        return Blockage(f"The root is that {causes}.", tuple(map(self._id, shut)), (shut[0],))

    def _fewest(self, candidates: Sequence[int]) -> list[int] | None:
        def enough(chosen: list[int]) -> bool:
            switches = self.switches.copy()
            switches[chosen] = True
            return bool(self.pathways.reached(switches, np.array([self.target]))[0])

        return fewest(candidates, enough)

    def _participants(self, columns: Ints) -> list[int]:
        """Return sources for the reactants and sinks for the products, the rarest first."""
        pathways, entries = self.pathways, self.matrix[:, columns].tocoo()
        sides = np.where(
            entries.data < 0, pathways.sources[entries.row], pathways.sinks[entries.row]
        )
        own_source = self.target - len(pathways.species)
        degree = np.diff(self.matrix.indptr)
        variables = [v for v in np.unique(sides).tolist() if not self.switches[v]]
        variables = [v for v in variables if v != own_source]
        return sorted(variables, key=lambda v: (v >= pathways.sinks[0], degree[self._species(v)]))

    def _gaps(self, precursors: list[int], nearest: Callable[[Ints], list[int]]) -> list[list[int]]:
        """Return a few cures among the dead ends and the externals that the medium lacks."""
        pathways = self.pathways
        absent = pathways.supply[self.network.is_external & ~self.switches[pathways.supply]]
        dead_ends, upstream_ends = self._dead_ends()
        candidates = nearest(np.append(dead_ends, absent))
        cures: list[list[int]] = []
        while len(cures) < _ALTERNATIVES and (cure := self._fewest(candidates)):
            cures.append(cure)
            candidates = [v for v in candidates if v not in cure]
        upstream_ends = np.setdiff1d(upstream_ends, precursors)
        if len(cures) < _ALTERNATIVES and (cure := self._fewest(nearest(upstream_ends))):
            cures.append(cure)
        return sorted(cures, key=len)

    def _dead_ends(self) -> tuple[Ints, Ints]:
        """Return sources for metabolites that nothing makes and sinks for those nothing uses.

        Then return sources for those that are made only by reactions that run backward.
        """
        pathways = self.pathways
        entries = self.matrix[: pathways.internal].tocoo()
        origin = np.unique(self.network.labels.origins, return_inverse=True)[1]
        live = self.is_open[entries.col]
        rows, signs = entries.row[live], entries.data[live]
        made, used = (
            np.bincount(rows, side, pathways.internal) > 0 for side in (signs > 0, signs < 0)
        )
        pairs = np.unique(np.array([rows, origin[pathways.reaction[entries.col[live]]]]), axis=1)
        # A reversible reaction cannot be both the source and the outlet of a metabolite.
        lonely = np.bincount(pairs[0], minlength=pathways.internal) == 1
        dead_ends = np.append(
            pathways.sources[np.flatnonzero(used & (~made | lonely))],
            pathways.sinks[np.flatnonzero(made & (~used | lonely))],
        )
        forward = (signs > 0) & (entries.col[live] < len(self.network.enzyme))
        only_backward = made & ~lonely & (np.bincount(rows, forward, pathways.internal) == 0)
        return dead_ends, pathways.sources[np.flatnonzero(only_backward)]

    def _is_closed(self) -> Mask:
        """Return the directions that were shut, as against those that never ran."""
        network, usual = self.network, self.pathways.usual[self.pathways.fluxes]
        low, high = network.bounds
        allowed = np.concatenate([high > 0, low < 0])
        both_shut = ~usual & ~usual[self.opposite]
        takes_up = (network.change[network.is_external], network.unlimited_change)
        net = sum(matrix.sum(axis=0) for matrix in takes_up)
        least, most = network.proportional_bounds
        no_uptake = np.concatenate([(net < 0) & (most <= 0), (net > 0) & (least >= 0)])
        shut = (both_shut & (allowed | ~allowed[self.opposite])) | (no_uptake & allowed)
        return shut | self._lets_only_out()

    def _lets_only_out(self) -> Mask:
        """Return the uptakes that an exchange does not allow of a species in the medium."""
        pathways = self.pathways
        held = np.flatnonzero(pathways.usual[pathways.supply]) + pathways.internal
        uses, usual = self.matrix[held] < 0, pathways.usual[pathways.fluxes]
        wanted = (uses @ usual.astype(float) == 0).astype(float) @ uses > 0
        return wanted & usual[self.opposite] & (self.network.enzyme[pathways.reaction] < 0)

    def _closed(self, distance: Floats) -> list[int]:
        closed = np.flatnonzero(self._is_closed()).tolist()
        return sorted(closed, key=lambda v: (v >= len(self.network.enzyme), distance[v]))

    def _starved(self) -> Ints:
        """Return the directions that are off only for want of their enzyme."""
        return np.flatnonzero(self.pathways.usual[self.pathways.fluxes] & ~self.is_open)

    def _distances(self, precursors: list[int]) -> tuple[Floats, Ints]:
        """Walk upstream from the precursors, through blocked species and around hubs."""
        pathways, count = self.pathways, len(self.pathways.fluxes)
        blocked = ~pathways.reached(self.switches, pathways.sinks)
        entries = self.matrix.tocoo()
        live = (pathways.usual[pathways.fluxes] | self._is_closed())[entries.col]
        species, column, makes = entries.row[live], entries.col[live], entries.data[live] > 0
        length = np.bincount(species)[species] + _DETOUR * ~blocked[species]
        lengths = np.append(1 + _DETOUR * ~makes, length + _DETOUR * makes)
        ends = (np.append(count + species, column), np.append(column, count + species))
        size = count + len(pathways.species)
        graph = sparse.csr_matrix((lengths, ends), shape=(size, size))
        starts = [self._node(variable) for variable in precursors]
        found = dijkstra(graph, indices=starts, min_only=True, return_predecessors=True)
        return found[0], found[1]

    def _causes(self, cure: list[int], spent: bool, distance: Floats, previous: Ints) -> str:
        text = " and ".join(self._cause(variable, spent) for variable in cure[:3])
        more = f" and {len(cure) - 3} more such gaps" * (len(cure) > 3)
        return text + (more or self._way(cure[0], distance, previous))

    def _way(self, root: int, distance: Floats, previous: Ints) -> str:
        node, names = self._node(root), []
        if distance[node] >= _DETOUR:
            return ""
        while (node := previous[node]) >= 0:
            if node >= len(self.pathways.fluxes):
                names.append(self._id(node))
        if len(names) > 6:
            names = [*names[:3], "...", *names[-2:]]
        return f", which cuts off {' -> '.join(names)}" if len(names) > 1 else ""

    def _needs(self, precursors: list[int]) -> str:
        lacking = [self._id(v) for v in precursors if v < self.pathways.sinks[0]]
        surplus = [self._id(v) for v in precursors if v >= self.pathways.sinks[0]]
        parts = [f"lacks {listing(lacking)}"] * bool(lacking)
        return " and ".join(parts + [f"cannot get rid of {listing(surplus)}"] * bool(surplus))

    def _cause(self, variable: int, spent: bool = False) -> str:
        pathways, network, name = self.pathways, self.network, self._id(variable)
        if variable >= pathways.sinks[0]:
            return f"{name} has no outlet{self._sole_reaction(variable)}"
        if variable >= pathways.supply[0]:
            return f"{name} has run out" if spent else f"the medium has no {name}"
        if variable >= pathways.sources[0]:
            return f"{name} has no net source{self._sole_reaction(variable)}"
        reaction = pathways.reaction[variable]
        if pathways.usual[variable]:
            return f"there is no {name} to catalyse {network.labels.reactions[reaction]}"
        if self._lets_only_out()[variable]:
            return f"the bounds of {name} allow no uptake"
        if not network.bounds[:, reaction].any():
            return f"{name} is closed (its bounds are 0, as after a knock-out)"
        if network.enzyme[reaction] >= 0 and network.kcat.ravel()[variable] == 0:
            return f"{name} has a kcat of 0"
        return f"{name} is closed by its bounds per biomass"

    def _sole_reaction(self, variable: int) -> str:
        names = set(self._reaction_ids(self.matrix[[self._species(variable)]].indices))
        return f" (it occurs only in {names.pop()})" if len(names) == 1 else ""

    def _species(self, variable: int) -> int:
        return (variable - len(self.pathways.fluxes)) % len(self.pathways.species)

    def _node(self, variable: int) -> int:
        count = len(self.pathways.fluxes)
        return variable if variable < count else count + self._species(variable)

    def _id(self, variable: int) -> str:
        pathways, labels = self.pathways, self.network.labels
        if variable >= len(pathways.fluxes):
            return pathways.species[self._species(variable)]
        reaction = pathways.reaction[variable]
        if pathways.usual[variable]:
            return labels.states[self.network.enzyme[reaction]]
        return labels.reactions[reaction]

    def _reaction_ids(self, columns: Ints) -> list[str]:
        return [self.network.labels.reactions[index] for index in self.pathways.reaction[columns]]
