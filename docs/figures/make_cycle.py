"""Draw cycle.png: a day and a night of the phototroph.

Usage: python docs/figures/make_cycle.py
"""

from pathlib import Path

import matplotlib.pyplot as plt

import cobra_defba as cd

if __name__ == "__main__":
    night = cd.BoundChange("light", bounds=(0, 0), start=12)
    day = cd.cyclic_growth(cd.load_example("phototroph"), period=24, events=[night])
    figure, axes = plt.subplots(3, sharex=True, figsize=(7.5, 7), layout="constrained")
    cd.plot_biomass(day, ax=axes[0])
    cd.plot_fluxes(day, ["fixation", "storage", "respiration"], per_biomass=True, ax=axes[1])
    cd.plot_composition(day, ax=axes[2])
    for ax in axes[:2]:
        ax.axvspan(12, 24, color="0.92", zorder=0)
        ax.set_xlabel("")
    figure.savefig(Path(__file__).with_name("cycle.png"), dpi=90)
