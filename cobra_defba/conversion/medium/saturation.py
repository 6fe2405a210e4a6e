"""The Monod laws in ``uptake_limits``, from the source's ids to the converted model's."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...formulation.kinetics import Law
from ...model import Monod
from ..source.draft import Draft, Step
from ..source.exchanges import Exchange, by_species


def limits_and_laws(
    draft: Draft, exchanges: list[Exchange], given: Any
) -> tuple[dict[str, float], dict[str, Monod]]:
    """Return each largest uptake, mmol/(g h), and the laws, all by the source's species."""
    given = {} if isinstance(given, bool) else dict(given)
    largest = {name: v.vmax if isinstance(v, Monod) else v for name, v in given.items()}
    limits = by_species(draft, exchanges, largest, "uptake_limits", "The uptake limit of")
    laws = {}
    for name, law in given.items():
        if not isinstance(law, Monod):
            continue
        for key in by_species(draft, exchanges, {name: 0}, "uptake_limits", ""):
            where = f"the law of {key!r}"
            if key not in by_species(draft, exchanges, {law.substrate or key: 0}, where, ""):
                raise InputError(
                    f"In uptake_limits, {where} has the substrate {law.substrate!r}. An uptake "
                    "saturates in its own species, so leave the substrate out."
                )
            inhibitors = by_species(draft, exchanges, law.inhibitors, where, "The ki of")
            laws[key] = replace(law, substrate=key, inhibitors=inhibitors)
    return limits, laws


def starting_rate(
    law: Monod, exchange: Exchange, stock: Mapping[str, float], volume: float
) -> float:
    """Return what a law allows at time 0, as balanced growth takes it, mmol/(g h)."""
    key, others = exchange.species, dict(law.inhibitors)
    if stock[key] == math.inf:
        raise InputError(
            f"{key!r} has a Monod law in uptake_limits, but it is unlimited and so has no "
            "concentration. Give it an amount in medium. If it is a gas, convert without the "
            f"law, and then call model.set_gas_transfer({key!r}, kla=, saturation=) and "
            f"model.set_monod({exchange.inlet.id!r}, law)."
        )
    for name in others:
        if stock[name] == math.inf:
            raise InputError(
                f"{name!r} inhibits the uptake of {key!r}, but it is unlimited and so has no "
                "concentration. Give it an amount in medium; 0 will do for a product."
            )
    own_ki, nowhere = others.pop(key, math.inf), np.empty(0, dtype=int)
    curve = Law(nowhere, 1.0, law.vmax, nowhere, np.array([law.km, *others.values()]), own_ki)
    concentrations = np.array([stock[name] for name in (key, *others)]) / volume
    return float(curve.limit(concentrations)[0]) or law.vmax


def attached(law: Monod, step: Step, externals: Mapping[str, str]) -> Monod:
    """Return the law for an exchange's inlet, which no longer forces any uptake."""
    substrate = externals[str(law.substrate)]
    step.limits = (min(step.limits[0], 0.0), max(step.limits[1], 0.0))
    return Monod(
        law.vmax / abs(step.stoichiometry[substrate]),
        law.km,
        substrate=substrate,
        inhibitors={externals[name]: ki for name, ki in law.inhibitors.items()},
    )
