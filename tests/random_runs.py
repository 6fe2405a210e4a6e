"""Harsh random cells and runs, each a function of its seed."""

import math

import numpy as np

import cobra_defba as cd

STEP = 0.5


class Draw:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def size(self, low, high):
        """A number spread evenly on a log scale."""
        return float(low * (high / low) ** self.random.random())

    def chance(self, share):
        return bool(self.random.random() < share)

    def maybe(self, share, low, high, otherwise=0.0):
        return self.size(low, high) if self.chance(share) else otherwise

    def count(self, low, high):
        return int(self.random.integers(low, high + 1))

    def one_of(self, options):
        return options[self.count(0, len(options) - 1)]


def cell(draw):
    """Return a model and its unit of amount. R makes all; many enzymes start at zero."""
    model, unit = cd.DefbaModel("random"), draw.maybe(0.5, 1e-9, 1e9, 1.0)
    foods = [f"N{i}" for i in range(draw.count(1, 3))]
    pool = [f"A{i}" for i in range(draw.count(1, 4))]
    for name in foods:
        amount = draw.one_of([draw.size(0.3, 30), draw.size(0.3, 30), draw.size(1e-9, 1e9)])
        model.add_external(
            name,
            initial_amount=unit * amount * (name == "N0" or draw.chance(0.6)),
            inflow=unit * draw.maybe(0.25, 0.01, 3),
            decay=draw.maybe(0.2, 0.01, 1),
        )
    model.add_external("P")

    def part(name, amount, **options):
        weight = draw.size(0.3, 3)
        worth = weight * draw.maybe(0.3, 0.3, 3, 1.0)
        model.add_macromolecule(
            name, weight=weight, objective_weight=worth, initial_amount=unit * amount, **options
        )

    def add(terms, enzyme, kcat, reversible=False):
        model.add_reaction(
            f"r{len(model.reactions)}",
            terms,
            enzyme=enzyme,
            kcat=kcat,
            kcat_backward=kcat * draw.size(0.1, 10) if reversible else None,
            bounds=(-math.inf if reversible else 0, unit * draw.maybe(0.1, 0.1, 10, math.inf)),
            proportional_bounds=(-math.inf, draw.maybe(0.15, 0.1, 10, math.inf)),
        )

    part("R", draw.size(0.3, 1))
    part("Q", draw.size(0.1, 1), kind="storage")
    chain = list(zip([foods[0], *pool], pool, strict=False))
    others = [(food, draw.one_of(pool)) for food in foods[1:]] + [(draw.one_of(pool), "P")]
    others += [draw.one_of(chain) for _ in range(draw.count(0, 2))]
    for index, (source, target) in enumerate(chain + others):
        present = draw.chance(0.95 if index < len(chain) else 0.3)
        amount = present * draw.one_of([draw.size(0.01, 0.5)] * 5 + [draw.size(1e-6, 1e-3)])
        part(f"E{index}", amount, degradation=draw.maybe(0.2, 0.01, 0.5))
        kcat = draw.one_of([draw.size(1, 100), draw.size(1, 1e4)])
        add({source: -1, target: draw.size(0.5, 2)}, f"E{index}", kcat, draw.chance(0.25))
    for species in model.macromolecules:
        needs = {draw.one_of(pool): -draw.size(0.5, 5) for _ in range(2)}
        add({species.id: 1} | needs, "R", draw.size(0.1, 1.5))
    if draw.chance(0.3):
        add({"Q": -1, pool[0]: 0.01}, "R", draw.size(0.1, 10))
    if draw.chance(0.2):
        model.add_reaction("upkeep", {pool[0]: -1}, maintenance=draw.size(1e-3, 0.1))
    mass = sum(each.weight * each.initial_amount for each in model.macromolecules)
    store = model.macromolecules.Q
    store.quota = draw.maybe(0.4, 0.1, 1) * store.weight * store.initial_amount / mass
    model.basal_share = draw.maybe(0.2, 1e-6, 1e-3)
    return model, unit


def options(draw, model, unit):
    """Return the options that all three methods take."""
    foods, events = [each.id for each in model.externals if each.id != "P"], []
    for _ in range(draw.one_of([0, 1, 1, 2])):
        food, time = draw.one_of(foods), draw.one_of([0.5, 1, 1.5, 0.8])
        amount, known = unit * draw.size(1e-6, 1e6), {"foreseen": draw.chance(0.6)}
        reaction = draw.one_of(model.reactions).id
        kinds = [
            cd.Feed(food, rate=amount, start=time, **known),
            cd.Bolus(food, amount=amount, time=time, **known),
            cd.MediumShift({food: amount}, time=time, wash=draw.chance(0.5), **known),
            cd.Dilution(draw.size(0.01, 1), medium={food: amount}, start=time, **known),
            cd.BoundChange(reaction, bounds=(0, 0), start=time - 0.5, end=time + 0.5, **known),
        ]
        events.append(draw.one_of(kinds))
    product = cd.Product(draw.one_of(["P", "Q"]), growth_share=draw.one_of([0, 0.5, 0.9]))
    objective = draw.one_of(["biomass_integral", "biomass_integral", "final_biomass", product])
    return {
        "step": STEP,
        "events": events,
        "objective": objective,
        "discount": 0.0 if objective == "final_biomass" else draw.maybe(0.35, 0.1, 6),
        "scheme": draw.one_of(["midpoint", "midpoint", "damped", "euler"]),
    }


def doubts(draw, model):
    """Return the options of a robust run."""
    names = [*model.kcats.index, "feed:N0", "supply:N0"]
    names += [f"degradation:{each.id}" for each in model.macromolecules if each.degradation]
    ranges = {}
    for _ in range(draw.count(1, 2)):
        name = draw.one_of(names)
        # Faster synthesis or decay than this would be too fast for the step.
        slow = name.startswith("degradation") or (
            name in model.reactions and model.traits(name).enzyme == "R"
        )
        ranges[name] = (draw.size(0.02, 1), draw.size(1.01, 2 if slow else 50))
    return {"uncertainty": ranges, "robust_horizon": draw.one_of([1, 1, 1, 2])}


def make_lush(draw, model, unit):
    """Lift all that holds growth back, so that a culture grows a millionfold and more."""
    model.initial_amounts["N0"] = unit * draw.size(1e6, 1e15)
    for reaction in model.reactions:
        reaction.upper_bound = math.inf
        model.set_proportional_bounds(reaction, (-math.inf, math.inf))
    for name, (enzyme, forward, _) in model.kcats.iterrows():
        model.set_kcat(name, forward=draw.size(1, 1.5) if enzyme == "R" else 30 * forward)
