"""Cells for cyclic growth, and a plain LP of their cycles that shares no code with the package."""

import numpy as np
from cobra.util import create_stoichiometric_matrix
from scipy.optimize import linprog

import cobra_defba as cd
from cobra_defba.model.traits import update_traits

FAMINE = [cd.BoundChange("uptake", bounds=(0, 0), start=1.5)]
NIGHT = [cd.BoundChange("light", bounds=(0, 0), start=12)]


def minimal_cell(number):
    """One of the three minimal cells of py_cFBA, in which only ``mass`` has weight."""
    model = cd.DefbaModel(f"cell_{number}")
    model.add_external("food", unlimited=True)
    model.add_macromolecule("mass", weight=1)
    model.add_macromolecule("store", weight=0)
    for enzyme in ["E1", "E2", "E3"] if number == 3 else ["E1"]:
        model.add_macromolecule(enzyme, weight=0)
        model.add_reaction(f"make_{enzyme}", f"x --> {enzyme}")
    model.add_reaction("uptake", "food --> x", enzyme="E1", kcat=1, bounds=(0, 1))
    storing = {"enzyme": "E2", "kcat": 1 / 2} if number == 3 else {}
    model.add_reaction("fill", "x --> store", **storing)
    model.add_reaction("empty", f"store --> {1 if number == 1 else 0.8} x", **storing)
    growing = {"enzyme": "E3", "kcat": 1 / 6} if number == 3 else {"enzyme": "E1", "kcat": 1 / 4}
    model.add_reaction("grow", "x --> mass", **growing)
    return model


def feaster(decay=None, store=None, **food):
    """A cell that eats at the rate 1 and spends 0.1 of that on upkeep, all in units of mass.

    With a ``decay`` it can starve, and ``store`` is the weight of its store.
    """
    model = cd.DefbaModel("feaster")
    model.add_external("N", **(food or {"unlimited": True}))
    model.add_macromolecule("body", weight=1, quota=0.1)
    model.add_reaction("eat", "N --> x")
    model.set_proportional_bounds("eat", (0, 1))
    model.add_reaction("grow", "x --> body")
    model.add_reaction("respire", "x + adp --> atp")
    model.add_reaction("upkeep", "atp --> adp", maintenance=0.1)
    if decay:
        model.add_reaction("waste", "body --> fuel")
        model.add_reaction("burn", f"fuel + {0.1 / decay} adp --> {0.1 / decay} atp")
        update_traits(model.reactions.burn, is_respiration=True)
    if store is not None:
        model.add_macromolecule("store", weight=store)
        model.add_reaction("fill", "x --> store")
        model.add_reaction("empty", "store --> x")
    return model


def has_cycle(model, factor, period, step, closed, quotas=()):
    """Whether a midpoint cycle of mass 1 has this factor. Reactions run forward, on endless food.

    ``closed`` is a reaction and the time from which it is off.
    """
    parts, reactions, steps = model.macromolecules, model.reactions, round(period / step)
    weight = np.array([part.weight for part in parts])
    matrix = create_stoichiometric_matrix(model, "DataFrame")
    change = matrix.loc[[part.id for part in parts]].to_numpy()
    balance = matrix.drop([s.id for s in (*parts, *model.externals)]).to_numpy()
    variables = np.eye((steps + 1) * len(parts) + steps * len(reactions))
    amounts = variables[: (steps + 1) * len(parts)].reshape(steps + 1, len(parts), -1)
    fluxes = variables[(steps + 1) * len(parts) :].reshape(steps, len(reactions), -1)
    traits = [model.traits(reaction) for reaction in reactions]
    load = np.array([[t.enzyme == p.id and 1 / t.kcat_forward for t in traits] for p in parts])
    decay = np.diag([part.degradation for part in parts])
    zero, under = [amounts[-1] - factor * amounts[0]], []
    for k in range(steps):
        mean = (amounts[k] + amounts[k + 1]) / 2
        zero += [amounts[k + 1] - amounts[k] - step * (change @ fluxes[k] - decay @ mean)]
        zero += [balance @ fluxes[k]]
        zero += [fluxes[k, [reactions.index(closed[0])]]] * (k * step >= closed[1])
        under += [load @ fluxes[k] - mean]
        under += [np.outer([t.maintenance for t in traits], weight @ mean) - fluxes[k]]
        under += [(np.outer([p.quota for p in parts], weight) - np.diag(weight)) @ amounts[k]]
    for name, time, least in quotas:
        own = np.array([part.id == name for part in parts])
        under += [[(weight * (least - own)) @ amounts[round(time / step)]]]
    zero, under = np.vstack([weight @ amounts[0], *zero]), np.vstack(under)
    mass = np.eye(len(zero))[0]
    tight = {"primal_feasibility_tolerance": 1e-10}
    return linprog(0 * zero[0], under, np.zeros(len(under)), zero, mass, options=tight).success
