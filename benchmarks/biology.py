"""Scores converted E. coli and yeast against measurements, after a fit to one growth rate.

Usage: python benchmarks/biology.py [--data DATA] [--figure FILE] [ecoli] [yeast] [batch] [rates]
DATA holds the folders ecoli, kcats, measured, models and yeast.
"""

import argparse
import gzip
import warnings
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import cobra
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import cobra_defba as cd

# The only figures that are fitted, 1/h: Gerosa's batch, and van Hoek's fastest chemostat.
GROWTH = {"ecoli": 0.65, "yeast": 0.40}
# Growth rates, as Davidi's table of in vivo kcats gives them for its conditions.
FURTHER_FOODS = {"fum_e": 0.42, "gam_e": 0.46, "man_e": 0.47, "xyl__D_e": 0.55}
ECOLI = {"glucose": "EX_glc__D_e", "product": "EX_ac_e", "oxygen": "EX_o2_e"}
YEAST = {"glucose": "r_1714", "product": "r_1761", "oxygen": "r_1992"}
# mmol/(g h). Overflow starts where the product passes this.
TRACE = 0.2
COLORS = {"plain FBA": "0.55", "defaults": "#e69f00", "preset": "#56b4e9"}
BEST, BLUE = "preset, in vivo", "#0072b2"


def measured(name):
    return pd.read_csv(arguments.data / "measured" / f"{name}.csv")


def rmse(predicted, values):
    return float(np.sqrt(np.mean((np.asarray(predicted) - np.asarray(values)) ** 2)))


@cache
def source(organism):
    name = {"ecoli": "models/iML1515.json.gz", "yeast": "yeast/yeast-GEM.yml.gz"}[organism]
    with gzip.open(arguments.data / name, "rt", encoding="utf-8") as stream:
        return (cobra.io.load_json_model if organism == "ecoli" else cobra.io.load_yaml_model)(
            stream
        )


def settings(organism):
    """The options of convert for each row."""
    data = arguments.data
    if organism == "ecoli":
        in_vivo, other = data / "kcats/ecoli_heckmann2020.csv", "ECMpy"
        table, proteins = data / "ecoli/reaction_kcat_MW.csv", data / "ecoli/proteins.csv"
    else:
        in_vivo, other = data / "kcats/yeast_chen2021.csv", "DLKcat"
        table, proteins = data / "yeast/DLKcat.tsv.gz", data / "yeast/uniprot.tsv.gz"
    return {
        "defaults": {},
        other: {"kcats": table, "proteins": proteins},
        "in vivo": {"kcats": in_vivo, "proteins": proteins},
        "preset": {"preset": organism},
        BEST: {"preset": organism, "kcats": in_vivo, "proteins": proteins},
    }


class Converted:
    """A converted cell with no uptake limits, and one factor on its kcats."""

    def __init__(self, organism, ids, options, rates=None, **culture):
        medium = {ids["glucose"]: 10} | ({"gam_e": 0} if organism == "ecoli" else {})
        options = {"medium": medium, "uptake_limits": False} | options | culture
        model = cd.convert(source(organism), **options)
        self.calibration = cd.calibrate(
            model, growth_rate=GROWTH[organism], method="scale", rates=rates
        )
        self.model, self.ids, self.source = self.calibration.model, ids, source(organism)
        self.protein = cd.conversion_report(self.model).parameters["protein_share"]

    @contextmanager
    def on(self, food):
        with self.model as model:
            model.initial_amounts["glc__D_e"] = 0
            model.initial_amounts[food] = 10
            yield

    def grow(self, glucose=None):
        """Return the fluxes per gram, with the growth rate and the ribosomes' share."""
        with self.model as model:
            if glucose is not None:
                model.set_proportional_bounds(self.ids["glucose"], (-glucose, np.inf))
            try:
                growth = cd.rba(model)
            except cd.InfeasibleError:
                return pd.Series(0.0, [*self.ids.values(), "growth", "ribosomes"])
        ribosomes = growth.mass_fractions.filter(like="ribosome").sum() / self.protein
        own = pd.Series({"growth": growth.growth_rate, "ribosomes": ribosomes})
        return pd.concat([growth.original_fluxes / growth.biomass, own])


class Plain:
    """Parsimonious FBA. Its one fitted figure is a limit on the uptake of carbon."""

    def __init__(self, organism, ids):
        self.model, self.ids, self.source = source(organism).copy(), ids, source(organism)
        glucose = self.model.reactions.get_by_id(ids["glucose"])
        with self.model as model:
            growth = next(r for r in model.reactions if r.objective_coefficient)
            growth.bounds, glucose.lower_bound = (GROWTH[organism],) * 2, -1000
            model.objective = glucose
            most = model.slim_optimize()
        glucose.lower_bound, self.growth = most, growth.id

    @contextmanager
    def on(self, food):
        with self.model as model:
            carbon = 6 * model.reactions.EX_glc__D_e.lower_bound
            model.reactions.EX_glc__D_e.lower_bound = 0
            atoms = model.metabolites.get_by_id(food).elements["C"]
            model.reactions.get_by_id(f"EX_{food}").lower_bound = carbon / atoms
            yield

    def grow(self, glucose=None):
        with self.model as model:
            if glucose is not None:
                model.reactions.get_by_id(self.ids["glucose"]).lower_bound = -glucose
            fluxes = cobra.flux_analysis.pfba(model).fluxes
        return pd.concat([fluxes, pd.Series({"growth": fluxes[self.growth], "ribosomes": np.nan})])


def chemostat(cell, fastest):
    """Follow the supply of glucose down from a batch, halving wherever the product bends."""
    names = {"glucose": cell.ids["glucose"], "product": cell.ids["product"]}

    def point(fluxes):
        return fluxes[[*names.values(), "growth", "ribosomes"]].to_numpy() * [-1, 1, 1, 1]

    def between(low, high):
        middle = point(cell.grow((low[0] + high[0]) / 2))
        bend = abs(middle - (low + high) / 2)
        if high[0] - low[0] < 0.03 * high[0] or (bend[1] < 0.05 and bend[2] < 0.002):
            return [middle]
        return [*between(low, middle), middle, *between(middle, high)]

    low, high = point(cell.grow(0.35)), point(fastest)
    return pd.DataFrame([low, *between(low, high), high], columns=[*names, "growth", "ribosomes"])


def spills(cell, fluxes):
    """Name the main organic products."""
    exchanges = {r.id: next(iter(r.metabolites)) for r in cell.source.exchanges}
    rates = {
        species.name.split(" C")[0].lower(): fluxes[key]
        for key, species in exchanges.items()
        if species.elements.get("C", 0)
        and species.elements.get("H", 0)
        and fluxes.get(key, 0) > 1.5
    }
    ranked = sorted(rates.items(), key=lambda item: -item[1])
    return ", ".join(f"{name} {rate:.1f}" for name, rate in ranked) or "none"


def common_scores(cell, organism, data):
    """``data`` has the measured growth, glucose and product."""
    fastest = cell.grow()
    curve = chemostat(cell, fastest)
    ribosomes = measured(f"{organism}_ribosomes").query(f"growth_rate_hr <= {GROWTH[organism]}")
    share = np.interp(ribosomes["growth_rate_hr"], curve["growth"], curve["ribosomes"])
    # Beyond the fastest growth, a prediction stays at its last value.
    errors = [
        rmse(np.interp(data[given], curve[given], curve["product"]), data["product"])
        for given in ("glucose", "growth")
    ]
    over = curve[curve["product"].cummax().diff().fillna(1) > 0]
    onset = np.interp(TRACE, over["product"], over["growth"], right=np.nan)
    if (below := curve.query("product < 1e-6")["growth"].max()) > onset:
        onset = below
    scores = {
        "glucose": -fastest[cell.ids["glucose"]],
        "oxygen": -fastest[cell.ids["oxygen"]],
        "products": spills(cell, fastest),
        "RMSE at uptake": errors[0],
        "RMSE at growth": errors[1],
        "onset": onset,
        "ribosome RMSE": rmse(share, ribosomes["mass_fraction"]),
    }
    return scores, curve


def ecoli_scores(cell):
    gerosa = measured("ecoli_rates_gerosa2015").set_index("species")["growth_per_h"]
    rates = {}
    for food in [*gerosa.index, *FURTHER_FOODS]:
        with cell.on(food):
            rates[food] = cell.grow()["growth"]
    rates = pd.Series(rates)
    with cell.model as model:
        model.reactions.EX_o2_e.lower_bound = 0
        airless = cell.grow()
    others = gerosa.drop("gal_e")
    scores = {
        "foods r": rates.corr(gerosa),
        "r without galactose": rates.corr(others),
        "foods RMSE": rmse(rates[gerosa.index], gerosa),
        "further RMSE": rmse(rates[list(FURTHER_FOODS)], list(FURTHER_FOODS.values())),
        "anaerobic growth": airless["growth"],
        "anaerobic glucose": -airless["EX_glc__D_e"],
        "anaerobic products": spills(cell, airless),
    }
    return scores, rates


def chemostat_data(organism):
    if organism == "ecoli":
        names = {"growth_per_h": "growth", "acetate": "product"}
        return measured("ecoli_overflow").rename(columns=names).dropna(subset="product")
    names = {"qglucose": "glucose", "qethanol": "product"}
    return measured("yeast_chemostat_vanhoek1998").rename(columns=names)


def score(organism, axes):
    ids, data = ECOLI if organism == "ecoli" else YEAST, chemostat_data(organism)
    rows, dots = {}, {"color": "black", "s": 12, "zorder": 3, "label": "measured"}
    overflow = axes[organism]
    overflow.scatter(data["growth"], data["product"], **dots)
    for name, options in {"plain FBA": None, **settings(organism)}.items():
        cell = Plain(organism, ids) if options is None else Converted(organism, ids, options)
        rows[name], curve = common_scores(cell, organism, data)
        rows[name]["factor"] = np.nan if options is None else cell.calibration.common_factor
        style = {"color": COLORS.get(name, BLUE), "label": name}
        is_drawn = name in (*COLORS, BEST)
        if is_drawn:
            overflow.plot(curve["growth"], curve["product"], **style)
        if organism == "ecoli":
            scores, rates = ecoli_scores(cell)
            rows[name] |= scores
            if is_drawn:
                draw_foods(axes["foods"], rates, style)
            if name in ("defaults", BEST):
                axes["ribosomes"].plot(curve["growth"], curve["ribosomes"], **style)
        print(name, "done", flush=True)
    if organism == "ecoli":
        ribosomes = measured("ecoli_ribosomes").query(f"growth_rate_hr <= {GROWTH[organism]}")
        axes["ribosomes"].scatter(*ribosomes[["growth_rate_hr", "mass_fraction"]].T.values, **dots)
    show(rows)


def show(rows):
    table = pd.DataFrame(rows).map(lambda v: v if isinstance(v, str) else f"{v:.3g}")
    print(table.T.to_csv(sep="|"))


def fitted_rates():
    """Fit E. coli to more than one growth rate, and score it as before."""
    data = chemostat_data("ecoli")
    vemuri = data.query("reference == 'Vemuri 2006' and growth > 0.4").itertuples()
    chemostats = [
        {"growth_rate": r.growth, "glc__D_e": -r.glucose, "ac_e": r.product, "chemostat": True}
        for r in vemuri
    ]
    foods = [
        {"growth_rate": r.growth_per_h, "ac_e": r.acetate, r.species: -r.uptake}
        for r in measured("ecoli_rates_gerosa2015").itertuples()
    ]
    glucose = [row for row in foods if "glc__D_e" in row]
    for name, start, rates in [
        ("glucose", "defaults", glucose),
        ("chemostats", BEST, chemostats),
        ("foods", BEST, foods),
    ]:
        cell = Converted("ecoli", ECOLI, settings("ecoli")[start], rates)
        changes = cell.calibration.changes.query("own_factor != 1")
        count = len(
            set(zip(changes.reaction.str.split("_iso").str[0], changes.direction, strict=True))
        )
        print(f"{start}, fitted to {name}: {count} kcats\n{cell.calibration}")
        show({name: common_scores(cell, "ecoli", data)[0] | ecoli_scores(cell)[0]})


def draw_foods(axis, rates, style):
    gerosa = measured("ecoli_rates_gerosa2015").set_index("species")["growth_per_h"]
    seen = pd.concat([gerosa, pd.Series(FURTHER_FOODS)])
    axis.scatter(seen, rates[seen.index], s=18, **style)
    if style["label"] == BEST:
        axis.axline((0.3, 0.3), slope=1, color="black", linewidth=0.6)
        axis.annotate(
            "galactose", (seen["gal_e"], rates["gal_e"]), (5, -9), textcoords="offset points"
        )


def batch(axes):
    """Predict Varma and Palsson's batch from the end of its lag."""
    data = measured("ecoli_batch_varma1994_aerobic")
    series = {name: part.set_index("time_h")["value"] for name, part in data.groupby("variable")}
    start = {name: np.interp(3, values.index, values) for name, values in series.items()}
    medium = {"glc__D_e": start["glucose_mM"], "ac_e": 0}
    options = settings("ecoli")[BEST]
    model = Converted(
        "ecoli", ECOLI, options, medium=medium, biomass=start["biomass_g_per_l"]
    ).model
    model.initial_amounts["ac_e"] = start["acetate_mM"]
    run = cd.sdefba(model, end_time=9, step=0.25, foresight=False, quick=True, progress=False)
    courses = {"glucose_mM": run.amounts["glc__D_e"], "acetate_mM": run.amounts["ac_e"]}
    courses["biomass_g_per_l"] = run.biomass
    for (name, course), color in zip(courses.items(), (BLUE, "#d55e00", "#009e73"), strict=True):
        seen, axis = series[name].loc[3:], axes["biomass" if "biomass" in name else "batch"]
        axis.plot(course.index + 3, course, color=color, label=name.split("_")[0])
        axis.scatter(seen.index, seen, color=color, s=12)
        error = rmse(np.interp(seen.index - 3, course.index, course), seen)
        print(f"{name}: RMSE {error:.3g}, peak {course.max():.3g} for {seen.max():.3g}")
    acetate, glucose = courses["acetate_mM"], courses["glucose_mM"]
    print(f"glucose left when acetate first falls: {glucose[acetate.diff() < -1e-6].max():.2g} mM")


def layout():
    growth = "growth rate (1/h)"
    labels = {
        "ecoli": ("E. coli on glucose", growth, "acetate (mmol/(g h))"),
        "foods": ("E. coli on 12 foods", f"measured {growth}", f"predicted {growth}"),
        "ribosomes": ("E. coli ribosomes", growth, "share of protein"),
        "yeast": ("Yeast on glucose", growth, "ethanol (mmol/(g h))"),
        "batch": ("E. coli batch, preset and in vivo", "time (h)", "mM"),
        "biomass": ("The same batch", "time (h)", "biomass (g/L)"),
    }
    rows = np.reshape(list(labels), (2, 3)).tolist()
    figure, axes = plt.subplot_mosaic(rows, figsize=(11, 6.4), layout="constrained")
    for name, (title, x, y) in labels.items():
        axes[name].set(title=title, xlabel=x, ylabel=y)
        axes[name].spines[["top", "right"]].set_visible(False)
    return figure, axes


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--figure", type=Path, help="where to save the figure")
    parser.add_argument("parts", nargs="*", default=["ecoli", "yeast", "batch"])
    arguments = parser.parse_args()
    # The rows that waste their carbon are here to be scored.
    warnings.simplefilter("ignore", cd.DefbaWarning)
    figure, axes = layout()
    for part in arguments.parts:
        if part == "batch":
            batch(axes)
        elif part == "rates":
            fitted_rates()
        else:
            score(part, axes)
    if arguments.figure:
        for name in ("ecoli", "batch"):
            axes[name].legend(frameon=False)
        figure.savefig(arguments.figure, dpi=110)
