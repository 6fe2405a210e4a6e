"""Draw horizon.png: the LPs that each method solves, and the steps that it keeps.

Usage: python docs/figures/make_horizon.py
"""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

STEPS, HORIZON = 5, 3
KEPT = {"color": "#1f77b4", "linewidth": 6, "solid_capstyle": "butt"}
PLANNED = {"color": "#a3adb8", "linewidth": 2, "solid_capstyle": "butt"}


def draw_windows(ax: Axes, branches: list[float]) -> None:
    """Draw a row for each window, with a future at each offset from that row."""
    for start in range(STEPS):
        row = start + 1
        for offset in branches:
            times = [start + 1, start + 1.4, start + HORIZON]
            ax.plot(times, [row, row + offset, row + offset], **PLANNED)
        ax.plot([start, start + 1], [row, row], **KEPT)


def main() -> None:
    """Write the figure beside this script."""
    figure = Figure(figsize=(10, 2.9), layout="constrained")
    whole, receding, robust = axes = figure.subplots(1, 3, sharex=True, sharey=True)
    whole.plot([0, STEPS], [1, 1], **KEPT)
    draw_windows(receding, [0])
    draw_windows(robust, [-0.27, 0, 0.27])

    titles = [
        "deFBA: one LP",
        "sdeFBA: a window for each step",
        "rdeFBA: a future for each scenario",
    ]
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(title, fontsize="medium")
        ax.set_xticks(range(STEPS + 1), ["0", *[""] * (STEPS - 1), "end time"])
        ax.axvline(STEPS, color="0.3", linestyle=":", linewidth=1)
        ax.spines[["top", "right", "left"]].set_visible(False)
        ax.tick_params(left=False)
    whole.set_yticks(range(1, STEPS + 1), [f"LP {row}" for row in range(1, STEPS + 1)])
    whole.set_ylim(STEPS + 0.6, 0)
    receding.annotate("", (0, 0.65), (HORIZON, 0.65), arrowprops={"arrowstyle": "<->"})
    receding.text(HORIZON / 2, 0.55, "horizon", ha="center")
    planned, kept = receding.lines[:2]
    whole.legend(
        [kept, planned], ["kept", "planned, then dropped"], loc="lower left", frameon=False
    )
    figure.savefig(Path(__file__).with_name("horizon.png"), dpi=100)


if __name__ == "__main__":
    main()
