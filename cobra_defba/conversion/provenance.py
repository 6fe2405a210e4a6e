"""Where a converted model's numbers came from, kept in notes so that files and copies have it."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

import cobra

from ..errors import InputError
from ..io.sbml.versions import CONVERSION_NOTE

_VERSION = 1
# On an enzyme: the share of the biomass that it was measured to start with.
START_NOTE = "defba_start"


class Unmatched(NamedTuple):
    """A row of a table that gave the model nothing."""

    table: str
    row: int
    label: str
    reason: str


def write_record(model: cobra.Model, record: dict[str, Any]) -> None:
    """Keep what concerns the whole conversion in the model's notes."""
    text = json.dumps({"version": _VERSION} | record, separators=(",", ":"))
    # Notes are XHTML in SBML, and COBRApy writes them unescaped.
    for letter in "<>&":
        text = text.replace(letter, f"\\u{ord(letter):04x}")
    model.notes = model.notes | {CONVERSION_NOTE: text}


def read_record(model: cobra.Model) -> dict[str, Any]:
    """Return what ``write_record`` kept."""
    if not isinstance(model, cobra.Model) or CONVERSION_NOTE not in model.notes:
        label = repr(model.id) if isinstance(model, cobra.Model) else f"A {type(model).__name__}"
        raise InputError(f"{label} was not made by cobra_defba.convert, so it has no report.")
    try:
        record = json.loads(model.notes[CONVERSION_NOTE].replace("&quot;", '"'))
        version = record["version"]
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(
            f"The note {CONVERSION_NOTE!r} of {model.id!r} is damaged. "
            "Convert the source model again."
        ) from None
    if version != _VERSION:
        raise InputError(
            f"{model.id!r} has a conversion record of version {version}, and this cobra_defba "
            f"reads version {_VERSION}. Upgrade it."
        )
    # What earlier conversions had no option for.
    parameters = {"kcat_factor": 1.0, "idle_ribosomes": 0.0} | record.get("parameters", {})
    return {"ribosomes": ["ribosome"], "preset": None} | record | {"parameters": parameters}


def kcat_note(direction: str, per_second: float, source: str, row: int | None) -> dict[str, str]:
    """Return the note on one kcat. It holds the value, so that a later edit shows."""
    return {f"defba_kcat_{direction}": f"{per_second:.12g}; {source}; {row or ''}".rstrip("; ")}


def kcat_source(
    reaction: cobra.Reaction, direction: str, per_second: float
) -> tuple[str, int | None]:
    """Return the source and the table row of a reaction's present kcat."""
    value, source, row, *_ = f"{reaction.notes.get(f'defba_kcat_{direction}')};;".split(";")
    try:
        if abs(float(value) - per_second) <= 1e-9 * per_second:
            return source.strip(), int(row) if row.strip() else None
    except ValueError:
        pass
    return "edited", None


def enzyme_notes(genes: dict[str, float], mass_source: str, composition: str) -> dict[str, str]:
    """Return the notes on one enzyme."""
    return {
        "defba_subunits": " + ".join(f"{count:.4g} {gene}" for gene, count in genes.items()),
        "defba_mass": mass_source,
        "defba_composition": composition,
    }
