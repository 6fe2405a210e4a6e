"""Colours that stay with a thing in every panel of a figure."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias
from weakref import WeakKeyDictionary, ref

import numpy as np

from .runs import Runs

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Palette: TypeAlias = dict[Hashable, str]


def _hex(codes: str) -> list[str]:
    return [f"#{code}" for code in codes.split()]


# Each sort of thing has its own colours, so that a run is not taken for a species. None is grey,
# which stands for "other". The lines' are Tableau's, and the parts' are Paul Tol's muted and light.
LINE_COLORS = _hex(
    "1f77b4 ff7f0e 2ca02c d62728 9467bd 8c564b e377c2 bcbd22 17becf "
    "aec7e8 ffbb78 98df8a ff9896 c5b0d5 c49c94 f7b6d2 dbdb8d 9edae5"
)
PART_COLORS = _hex(
    "88ccee ddcc77 cc6677 332288 117733 aa4499 44aa99 882255 999933 "
    "ee8866 77aadd bbcc33 ffaabb 44bb99 eedd88 99ddff"
)
GROUP_COLORS = _hex("7570b3 e6ab02 1b9e77 e7298a a6761d 66a61e d95f02 1f4e79 fb9a99")
_RUN_COLORS = _hex("222222 d81b60 00897b e6a100 5e35b1 42a5f5 7cb342 a1502a")
OTHER_COLOR = "#c8c8c8"

_palettes: WeakKeyDictionary[Any, Palette] = WeakKeyDictionary()


def share_palette(figure: Figure, palette: Palette) -> None:
    """Have a figure take its colours from a palette that other figures use too."""
    _palettes[figure] = palette


def colors_of(ax: Axes, keys: Sequence[Hashable], choices: Sequence[str]) -> dict[Any, str]:
    """Return the colour that each thing has in the axes' figure, or give it one of the choices."""
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    # The second step leads from a subfigure to the whole.
    palette = _palettes.setdefault(ax.figure.figure, {})
    # Once the choices have run out, two things of one colour can meet. The second gets another.
    owners = {palette[key]: key for key in reversed(keys) if key in palette}
    colors = {key: color for color, key in owners.items()}
    taken = {*owners, *(to_hex(line.get_color()) for line in ax.lines)}
    free = [color for color in choices if color not in taken]
    new = [key for key in keys if key not in colors]
    uses = Counter(palette.values())
    free.sort(key=lambda color: uses[color])
    if len(new) > len(free):
        free = [to_hex(color) for color in colormaps["turbo"](np.linspace(0, 1, len(new)))]
    for key, color in zip(new, free, strict=False):
        colors[key] = color
        palette.setdefault(key, color)
    return colors


def run_colors(ax: Axes, runs: Runs) -> list[str]:
    """Return the colour that each run has in the axes' figure."""
    # Runs that are drawn one by one can have the same label.
    keys = [(label, ref(run)) for label, run in runs.items()]
    colors = colors_of(ax, keys, _RUN_COLORS)
    return [colors[key] for key in keys]
