"""What a table's cell says: a word, a gap, a number or a unit of time."""

from __future__ import annotations

import numbers
import re
import unicodedata
from typing import Any

SECONDS = {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_TIME_WORDS = {
    "ms": "ms millisecond milliseconds",
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "d": "d day days",
}
_TIME_UNITS = {word: unit for unit, words in _TIME_WORDS.items() for word in words.split()}
_GAPS = {"", "none", "null", "na", "n/a", "#n/a", "<na>", "nd", "n.d.", "n.a.", "\\n", "-", "—"}
_DASHES = str.maketrans("−–‐", "---")
_SPACED_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([ '’]\d{3})+([.,]\d*)?")
_NOTATIONS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{mark}\d*)?|\{mark}\d+)(e[+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)")


def folded(cell: Any) -> str:
    """Return a cell's text in lower case, with plain dashes, spaces and exponents."""
    return unicodedata.normalize("NFKC", str(cell)).translate(_DASHES).lower().strip()


def key(cell: Any) -> str:
    """Return a header in the form it is looked up by: ``Gene Names`` is ``gene_names``."""
    return "_".join(re.findall(r"[^\W_]+", folded(cell)))


def is_gap(cell: Any) -> bool:
    """Tell whether a cell is empty or holds a word for a missing value."""
    return isinstance(cell, str) and folded(cell) in _GAPS


def shown(cell: Any) -> str:
    """Quote a cell for a message, cut short if it is long."""
    text = str(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def readings(cell: Any) -> dict[str, float]:
    """Return the cell's value under each decimal mark, point or comma, that makes it a number."""
    if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
        return dict.fromkeys(_NOTATIONS, float(cell))
    if not isinstance(cell, str):
        return {}
    # Folding would turn the power 10³ into 103.
    text = "" if re.search("[⁰¹²³⁴-⁹]", cell) else folded(cell)
    if _NOT_FINITE.fullmatch(text):
        return dict.fromkeys(_NOTATIONS, float(text))
    if _SPACED_THOUSANDS.fullmatch(text):
        text = re.sub("[ '’]", "", text)
        return {
            mark: float(text.replace(",", ".")) for mark, other in (".,", ",.") if other not in text
        }
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, notation in _NOTATIONS.items()
        if notation.fullmatch(text)
    }


def time_unit(text: str) -> str | None:
    """Return the short name of a unit of time, or None if ``text`` is none."""
    return _TIME_UNITS.get(key(text).removeprefix("in_"))


def per_time_unit(text: str) -> str | None:
    """Return the unit of time in ``1/min``, ``per_h``, ``s-1`` and the like, or None."""
    match = re.fullmatch(r"(?:in_)?(?:1_|per_)?([a-z]+)(?:_1)?", key(text))
    return _TIME_UNITS.get(match[1]) if match else None
