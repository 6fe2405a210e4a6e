"""Regulated models, and checks of a run that share no code with the package."""

import itertools
import math
import operator

import numpy as np
from scipy.optimize import linprog

import cobra_defba as cd

INF = math.inf
COMPARE = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}


def two_sugars(*, a=3.0, b=6.0, unit=1.0, kcats=(3.0, 2.0), decay=0.0):
    """A cell with a transporter for each of A and B, and a regulator R that costs food.

    Amounts are ``unit`` times as large as usual, and masses are as ever.
    """
    model = cd.DefbaModel("two_sugars")
    model.add_external("A", initial_amount=a * unit, decay=decay)
    model.add_external("B", initial_amount=b * unit)
    for name in ("TA", "TB"):
        model.add_macromolecule(name, weight=1 / unit, initial_amount=0.5 * unit)
    model.add_macromolecule("R", weight=0.1 / unit, initial_amount=0, degradation=1.0)
    model.add_reaction("eat_A", "A --> M", enzyme="TA", kcat=kcats[0])
    model.add_reaction("eat_B", "B --> M", enzyme="TB", kcat=kcats[1])
    for name, cost in (("TA", 3), ("TB", 3), ("R", 1)):
        model.add_reaction(f"make_{name}", f"{cost} M --> {name}")
    return model


class Rules:
    """Switches twice over: as text for the package, and as Python for the tests.

    A threshold is (subject, comparison, level, per biomass). A switch is its rule as a format
    string on the thresholds, with its bounds while on and while off, per biomass if proportional.
    """

    def __init__(self, thresholds, switches, proportional=False):
        self.thresholds, self.switches, self.proportional = thresholds, switches, proportional

    def added_to(self, model):
        texts = [f"{s} {c} {x!r}" + " * biomass" * per for s, c, x, per in self.thresholds]
        for name, (rule, on, off) in self.switches.items():
            text = rule.format(*texts)
            model.add_switch(name, text, on=on, off=off, proportional=self.proportional)
        return model

    def states(self, truths):
        states = {}
        for name, (rule, _, _) in self.switches.items():
            states[name] = bool(eval(rule.format(*map(bool, truths)), {}, dict(states)))
        return states

    def bounds(self, states):
        for name, (_, on, off) in self.switches.items():
            yield from (on if states[name] else off).items()

    def check(self, solution):
        """Assert, from the tables alone, that each switch follows its rule and its bounds hold."""
        amounts = solution.amounts.assign(biomass=solution.biomass)
        scheme = solution.settings["scheme"]
        late = {"euler": 0.0, "radau2": 1.0, "radau3": 1.0}.get(scheme, 0.5)
        fluxes = solution.original_fluxes
        for index in range(len(fluxes)):
            start, end, flux = amounts.iloc[index], amounts.iloc[index + 1], fluxes.iloc[index]
            inside = (1 - late) * start + late * end
            felt = inside if solution.method == "defba" else start
            truths = [
                COMPARE[sign](flux[name], level * (inside["biomass"] if per else 1))
                if name in flux
                else COMPARE[sign](felt[name], level * (felt["biomass"] if per else 1))
                for name, sign, level, per in self.thresholds
            ]
            states = self.states(truths)
            assert solution.switches.iloc[index].to_dict() == states, index
            for name, bounds in self.bounds(states):
                low, high = np.array(bounds) * (inside["biomass"] if self.proportional else 1)
                assert low - 1e-6 * abs(low) <= flux[name] <= high + 1e-6 * abs(high), (index, name)


def best_of_all_patterns(model, rules, steps, step, *, late=0.5, final=False):
    """Solve a plain LP for each truth of each threshold in each step; return the best, or None.

    The rates act on the state ``late`` into a step: 0.5 is the midpoint scheme, and 0 Euler's.
    """
    species = [*model.externals, *model.macromolecules]
    ids, reactions = [s.id for s in species], [r.id for r in model.reactions]
    unit = np.eye((steps + 1) * len(ids) + steps * len(reactions))
    x = unit[: (steps + 1) * len(ids)].reshape(steps + 1, len(ids), -1)
    v = unit[(steps + 1) * len(ids) :].reshape(steps, len(reactions), -1)
    mass = np.array([getattr(s, "weight", 0.0) for s in species]) @ x
    equal = [(x[0, i], s.initial_amount) for i, s in enumerate(species)]
    at_most, named = [], []
    for k in range(steps):
        inside = dict(zip(ids, (1 - late) * x[k] + late * x[k + 1], strict=True))
        flux = dict(zip(reactions, v[k], strict=True))
        named.append({**inside, **flux, "biomass": (1 - late) * mass[k] + late * mass[k + 1]})
        for s in model.metabolites:
            rate = sum(r.metabolites[s] * flux[r.id] for r in s.reactions)
            if s.id in ids:
                rate = rate - getattr(s, "decay", getattr(s, "degradation", 0)) * inside[s.id]
                rate = step * rate - (x[k + 1] - x[k])[ids.index(s.id)]
            equal.append((rate, 0.0))
        at_most += [
            (flux[r] / row.forward - inside[row.enzyme], 0) for r, row in model.kcats.iterrows()
        ]
    cost = mass[-1] if final else step * (mass[:-1] + mass[1:]).sum(axis=0) / 2

    def rows_of(truths, values):
        for (name, sign, level, per), truth in zip(rules.thresholds, truths, strict=True):
            side = 1 if ("<" in sign) == truth else -1
            row = values[name] - per * level * values["biomass"]
            yield side * row, side * level * (not per)
        for name, bounds in rules.bounds(rules.states(truths)):
            for side, bound in zip((-1, 1), bounds, strict=True):
                if math.isfinite(bound):
                    row = values[name] - rules.proportional * bound * values["biomass"]
                    yield side * row, side * bound * (not rules.proportional)

    cases = list(itertools.product((False, True), repeat=len(rules.thresholds)))
    optima = []
    for pattern in itertools.product(cases, repeat=steps):
        rows = at_most + [row for part in map(rows_of, pattern, named) for row in part]
        result = linprog(-cost, *zip(*rows, strict=True), *zip(*equal, strict=True))
        optima += [-result.fun] if result.status == 0 else []
    return max(optima, default=None)


def repression(unit=1.0):
    """B is not eaten while there is much A."""
    return Rules([("A", ">=", 1.0 * unit, False)], {"much_A": ("{0}", {"eat_B": (0, 0)}, {})})


def cascade(unit=1.0):
    """Eating A forces the regulator to be made, and that stops the making of B's transporter."""
    return Rules(
        [("eat_A", ">=", 0.4 * unit, False), ("R", "<", 0.08 * unit, False)],
        {
            "induced": ("{0}", {"make_R": (0.5 * unit, INF)}, {"make_R": (0, 0)}),
            "free": ("{1}", {}, {"make_TB": (0, 0)}),
        },
    )


def gates(unit=1.0):
    """And, or and not, with a level and bounds per biomass."""
    return Rules(
        [("A", ">", 0.7 * unit, True), ("biomass", "<=", 1.6, False)],
        {
            "rich": ("{0}", {}, {}),
            "picky": ("rich and {1}", {"eat_B": (0, 0.2 * unit)}, {}),
            "lazy": ("not (picky or {1})", {"eat_A": (0, 0.3 * unit)}, {"eat_A": (0, 1.2 * unit)}),
        },
        proportional=True,
    )


def random_case(seed):
    """Return a model, and rules on two thresholds."""
    rng = np.random.default_rng(seed)

    def pick(options):
        return options[rng.integers(len(options))]

    def size(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def bounds():
        ranges = [(0, 0), (0, 0), (0, size(0.05, 1)), (size(0.01, 0.3), INF)]
        names = rng.choice(
            ["eat_A", "eat_B", "make_TA", "make_TB", "make_R"], pick([0, 1, 1, 2]), False
        )
        return {str(name): pick(ranges) for name in names}

    kcats = size(1, 4), size(1, 4)
    model = two_sugars(a=size(0.5, 5), b=pick([size(1, 9), 1e6]), kcats=kcats, decay=pick([0, 0.5]))
    names = rng.choice(["A", "B", "TA", "TB", "R", "eat_A", "eat_B", "make_TB"], 2, False)
    thresholds = [
        (str(n), pick(list(COMPARE)), size(0.1, 2), pick([False, False, True])) for n in names
    ]
    rule = pick(["{1}", "first and {1}", "not first or {1}", "not ({0} or {1})"])
    switches = {"first": ("{0}", bounds(), bounds()), "second": (rule, bounds(), bounds())}
    return model, Rules(thresholds, switches, pick([False, True]))
