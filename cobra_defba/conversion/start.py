"""How a converted model starts: its composition at time 0, and its default end time and step."""

from __future__ import annotations

import math

from .. import _checks
from ..model import DefbaModel, RunDefaults
from ..solution import BalancedGrowth
from .provenance import START_NOTE
from .source.compounds import carbon_of, is_food

_ROUND_STEPS = (1.0, 2.0, 2.5, 5.0)
_MOST_STEPS = 40
_DOUBLINGS_WITHOUT_LIMIT = 5
_TIME_PAST_DEPLETION = 1.5
# A main food brings at least this share of the carbon that the largest does.
_MAIN_FOOD = 0.5
# Of their amounts in balanced growth, for the ribosome and the enzymes that were not measured.
_LEAST_KEPT = 0.5


def start_from(model: DefbaModel, growth: BalancedGrowth) -> None:
    """Make balanced growth the composition at time 0, but for enzymes with measured levels."""
    amounts = growth.amounts.clip(lower=0.0).to_dict()
    if measured := [species for species in model.macromolecules if START_NOTE in species.notes]:
        shares = growth.mass_fractions.clip(lower=0.0).to_dict()
        shares |= {s.id: min(float(s.notes[START_NOTE]), s.max_fraction) for s in measured}
        _fit_into_the_cell(model, shares)
        amounts = {s.id: shares[s.id] * growth.biomass / s.weight for s in model.macromolecules}
    for species in model.macromolecules:
        species.initial_amount = amounts[species.id]


def _fit_into_the_cell(model: DefbaModel, shares: dict[str, float]) -> None:
    """Let the shares add up to 1, with other protein taking what the enzymes leave."""
    fixed = [species for species in model.macromolecules if species.quota]
    free = [species for species in model.macromolecules if not species.quota]
    measured = [species.id for species in free if START_NOTE in species.notes]
    others = [species.id for species in free if START_NOTE not in species.notes]
    room = 1 - sum(species.quota for species in fixed)
    seen, assumed = (sum(shares[key] for key in keys) for keys in (measured, others))
    # What was not measured gives way first, but the cell cannot do without it.
    kept = min(assumed, max(room - seen, _LEAST_KEPT * assumed))
    shares |= {key: shares[key] * kept / assumed for key in others if assumed}
    if seen > (left := room - kept) * (1 + 1e-9):
        shares |= {key: shares[key] * left / seen for key in measured}
        _checks.warn(
            f"The enzymes of initial_proteins are {seen:.1%} of the biomass, and there is room for "
            f"{left:.1%}. They start at {left / seen:.0%} of their levels. Raise enzyme_share to "
            "make room."
        )
    shares |= {species.id: species.quota for species in fixed}
    shares[max(fixed, key=lambda s: s.max_fraction).id] += max(left - seen, 0.0)


def batch_defaults(model: DefbaModel, growth: BalancedGrowth) -> RunDefaults:
    """Return the end time and step that suit a batch culture which starts in this growth."""
    return run_defaults(growth.growth_rate, _depletion_time(model, growth))


def run_defaults(rate: float, depletion: float) -> RunDefaults:
    """Return a round step, and an end that leaves time for a second substrate or starvation."""
    doubling = math.log(2) / rate
    # A trace nutrient may last for more doublings than a batch culture has.
    end = min(_TIME_PAST_DEPLETION * depletion, 20 * doubling)
    if depletion == math.inf:
        end = _DOUBLINGS_WITHOUT_LIMIT * doubling
    least = end / _MOST_STEPS
    power = 10.0 ** math.floor(math.log10(least))
    step = next((size * power for size in _ROUND_STEPS if size * power >= least), 10 * power)
    steps = math.ceil(end / step)
    return RunDefaults(end_time=float(f"{steps * step:.10g}"), step=float(f"{step:.10g}"))


def _depletion_time(model: DefbaModel, growth: BalancedGrowth) -> float:
    """Return when balanced growth would use up a mineral, or the last of its main foods."""
    rate, times, carbon = growth.growth_rate, {}, {}
    for species in model.externals:
        # A gas is replaced as it is used.
        if species.initial_amount > 0 and not species.kla:
            use = -sum(r.metabolites[species] * growth.fluxes[r.id] for r in species.reactions)
            if use > 0:
                times[species.id] = math.log1p(rate * species.initial_amount / use) / rate
                if is_food(species):
                    carbon[species.id] = use * carbon_of(species)
    main = [times[key] for key, flow in carbon.items() if flow >= _MAIN_FOOD * max(carbon.values())]
    return min([max(main, default=math.inf), *(times[key] for key in times if key not in carbon)])
