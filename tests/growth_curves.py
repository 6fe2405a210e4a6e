"""Made-up measurements of the self-maker, from calculus."""

import numpy as np
import pandas as pd

TIMES = np.linspace(0.25, 3, 12)


def curve(times=TIMES, *, rate=0.8, start=1.0, lag=0.0, food=40.0):
    """Biomass and food of a cell that grows exponentially, on 2 N for each unit of itself."""
    biomass = np.minimum(start * np.exp(rate * np.maximum(times - lag, 0)), start + food / 2)
    return pd.DataFrame({"time": times, "biomass": biomass, "N": food - 2 * (biomass - start)})


def noisy(table, seed=0, *, biomass=0.1, food=0.4):
    """The table with normal noise of these standard deviations."""
    noise = np.random.default_rng(seed).normal(size=(len(table), 2)) * [biomass, food]
    return table.assign(biomass=table["biomass"] + noise[:, 0], N=table["N"] + noise[:, 1])
