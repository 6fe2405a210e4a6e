"""Models small enough to solve by hand."""

import cobra_defba as cd


def self_maker(*, food=1e6, kcat=0.5, degradation=0.0, start=1.0):
    """E makes itself from 2 N, so it grows at ``kcat - degradation`` while N lasts."""
    model = cd.DefbaModel("self_maker")
    model.add_external("N", initial_amount=food)
    model.add_macromolecule("E", weight=1, initial_amount=start, degradation=degradation)
    model.add_reaction("grow", "2 N --> E", enzyme="E", kcat=kcat)
    return model


def replicator(degradation=0.0, **food):
    """One enzyme that copies itself at the rate 0.5."""
    model = cd.DefbaModel("replicator")
    model.add_external("N", **(food or {"initial_amount": 1e6}))
    model.add_macromolecule("E", weight=1, initial_amount=1, degradation=degradation)
    model.add_reaction("grow", "2 N --> E", enzyme="E", kcat=0.5, genes="g")
    return model


def producer(**options):
    """The self-maker, whose enzyme can also turn N into the product P, three times as fast."""
    model = self_maker(**options)
    model.add_external("P")
    model.add_reaction("secrete", "N --> P", enzyme="E", kcat=1.5)
    return model


def midpoint_factor(rate, step):
    """The midpoint scheme's growth in one step of dx/dt = rate x."""
    return (1 + rate * step / 2) / (1 - rate * step / 2)


def in_other_units(model, *, amount=1.0, time=1.0):
    """Return the model with each amount and each time multiplied by a factor."""
    model = model.copy()
    for species in (*model.externals, *model.macromolecules):
        if species.initial_amount is not None:
            species.initial_amount *= amount
    for external in model.externals:
        external.inflow *= amount / time
        external.decay /= time
    for part in model.macromolecules:
        part.objective_weight, part.weight = part.objective_weight / amount, part.weight / amount
        part.degradation /= time
    for reaction in model.reactions:
        traits = model.traits(reaction)
        reaction.bounds = tuple(bound * amount / time for bound in reaction.bounds)
        model.set_maintenance(reaction, traits.maintenance * amount / time)
        bounds = tuple(bound * amount / time for bound in traits.proportional_bounds)
        model.set_proportional_bounds(reaction, bounds)
        if traits.enzyme:
            forward, backward = traits.kcat_forward / time, traits.kcat_backward / time
            model.set_kcat(reaction, forward=forward, backward=backward)
    model.defaults = cd.RunDefaults()
    return model
