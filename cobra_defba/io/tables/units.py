"""The units that measurements come in."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from .cells import SECONDS, folded, key, time_unit

_PREFIXES = {"k": 1e3, "": 1.0, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_LITRES = {"l": 1.0, "dl": 0.1, "ml": 1e-3, "ul": 1e-6, "dm3": 1.0, "m3": 1e3}
_WORDS = {
    "[μµ]|micro": "u", "milli": "m", "nano": "n", "lit(?:er|re)s?": "l", "grams?": "g",
    "moles?": "mol", "molar": "m", "m_3": "m3",
}  # fmt: skip
_QUANTITY = re.compile(
    rf"([kmunp]?)(mol|g)(?:_?(?:c?dw|dcw|c?dm|x))?(?:_?(?:per_)?({'|'.join(_LITRES)})(?:_1)?)?"
)
_OPTICAL = re.compile(
    r"(?:od|o_d|optical_density|abs|absorbance|a(?=\d))_?(?:([3-9]\d\d)_?(?:nm)?)?"
)
_NO_DIMENSION = re.compile(r"a_?u|([3-9]\d\d)_?nm")


class Unit(NamedTuple):
    """A unit: its ``kind``, and its ``size`` in s, mol, g, mol/L or g/L.

    The kinds are "time", "amount", "mass", "amount/L", "mass/L", "optical", whose size is the
    wavelength in nm or 0, and "arbitrary".
    """

    kind: str
    size: float


def unit_named(text: Any) -> Unit | None:
    """Return the unit in ``mM``, ``g_per_l``, ``gDW L-1``, ``min`` and the like, or None."""
    words = key(text).removeprefix("in_")
    if "%" in folded(text):
        # A plain percentage may be by weight, by volume or of saturation.
        return Unit("mass/L", 10.0) if words == "w_v" else None
    if unit := time_unit(words):
        return Unit("time", SECONDS[unit])
    if match := _OPTICAL.fullmatch(words):
        return Unit("optical", float(match[1] or 0))
    if match := _NO_DIMENSION.fullmatch(words):
        return Unit("optical", float(match[1])) if match[1] else Unit("arbitrary", 1.0)
    for word, symbol in _WORDS.items():
        words = re.sub(word, symbol, words)
    # A small m alone is no molarity.
    if re.fullmatch("[munp]?m", words):
        return None if str(text).strip() == "m" else Unit("amount/L", _PREFIXES[words[:-1]])
    if match := _QUANTITY.fullmatch(words):
        kind, size = "mass" if match[2] == "g" else "amount", _PREFIXES[match[1]]
        return Unit(f"{kind}/L", size / _LITRES[match[3]]) if match[3] else Unit(kind, size)
    return None


def is_concentration(text: Any) -> bool:
    """Tell whether a text names an amount or a mass per volume."""
    return (unit := unit_named(text)) is not None and unit.kind.endswith("/L")
