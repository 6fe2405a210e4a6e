"""Reading and writing the TOML file of an experiment."""

from __future__ import annotations

import math
import os
import re
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from .._files import PathLike, atomic_path
from .._version import __version__
from ..errors import FileFormatError, InputError
from ..formulation.events import Event, Feed
from ..formulation.objectives import Product
from ..io.text import read_text
from .experiment import Experiment
from .schema import EVENT_TYPES, checked_document

VERSION = 1
MAX_BYTES = 8 * 2**20

# What people type by habit, as it shows in the line that TOML refuses.
_HABITS = {
    r"[“”‘’]": 'Use straight quotes ("), not curly ones.',
    r"[\u00a0\u200b\u2009\u202f\u2060\u2212\u2013]": (
        "It holds a special space or dash; type the line again."
    ),
    r'"[^"]*\\': "Write a path with / in place of \\, or put it in single quotes.",
    r"=\s*[-+]?\d+,\d": "Write numbers with a decimal point, and no thousands separator.",
    r"=\s*(True|False|TRUE|FALSE|Inf|INF)\b": "Write true, false and inf in lower case.",
    r"[=\[,]\s*-?(\.\d|\d+\.(?!\d))": "A number needs a digit on both sides of its point.",
    r"=\s*\(": "Put a pair in square brackets: [low, high].",
    r"=\s*[\d.]+\s*[A-Za-z]": "Give the bare number, in the model's units.",
    r"^[^=#\"']*:": 'Write key = value, and put a key with a colon in quotes: "feed:N".',
    r"=\s*[A-Za-z](?!rue\b|alse\b|nf\b)": "Put text in quotes.",
}


def read_experiment(path: PathLike) -> Experiment:
    """Read and check an experiment. Its paths count from the file's own folder."""
    text = read_text(path, MAX_BYTES)
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise FileFormatError(f"{path}: the file is nested far too deeply.") from None
    except ValueError as error:
        raise FileFormatError(f"{path}: {_syntax_message(str(error), text)}") from None
    try:
        version = document.get("version")
        if isinstance(version, int) and version > VERSION:
            raise InputError(
                f"the file has version {version}, and this cobra_defba reads up to version "
                f"{VERSION}. Upgrade cobra_defba."
            )
        sections = checked_document(document)
        if version is None:
            raise InputError(f"Start the file with the line: version = {VERSION}")
    except (InputError, OverflowError) as error:
        raise FileFormatError(f"{path}: {error}") from None
    with_files = [sections.get(name, {}) for name in ("model", "feeds", "measurements")]
    for section in (*with_files, *sections.get("fit", {}).get("experiments", ())):
        if "file" in section:
            named = os.path.expanduser(section["file"].replace("\\", "/"))
            section["file"] = str(Path(path).parent / named)
    return Experiment(**sections)


def write_experiment(experiment: Experiment, path: Path) -> None:
    """Write an experiment whose feeds are events, so that ``read_experiment`` gives it back."""
    model, run = dict(experiment.model), dict(experiment.run)
    measured = dict(experiment.measurements)
    for section in (model, measured):
        if "file" in section:
            section["file"] = _seen_from(path.parent, Path(section["file"]))
    if isinstance(aim := run.get("objective"), Product):
        run["objective"] = {"product": aim.species, "growth_share": aim.growth_share}
    names = {kind: name for name, kind in EVENT_TYPES.items()}
    events = [{"type": names[type(event)]} | _keys_of(event) for event in experiment.events]
    document: dict[str, Any] = {"version": VERSION, "model": model, "run": run}
    document |= {"uncertainty": experiment.uncertainty, "measurements": measured, "events": events}
    text = tomli_w.dumps({name: part for name, part in document.items() if part})
    heading = f"# Run by cobra_defba {__version__}. To repeat it: cobra-defba run {path.name}\n"
    with atomic_path(path) as temporary:
        temporary.write_text(heading + text, encoding="utf-8")


def _keys_of(event: Event) -> dict[str, Any]:
    keys = {name: value for name, value in vars(event).items() if value not in (None, math.inf)}
    # A reader that knows no flows can still open a file that has none.
    if isinstance(event, Feed) and not event.flow:
        del keys["flow"]
    if "concentration" in keys:
        del keys["rate"]
    return keys


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def _syntax_message(fault: str, text: str) -> str:
    place = re.search(r" \(at line (\d+), column \d+\)$", fault)
    lines = text.split("\n")
    number = int(place[1]) if place else len(lines)
    line = lines[number - 1].strip()[:200]
    hint = next((hint for habit, hint in _HABITS.items() if re.search(habit, line)), "")
    reason = fault[: place.start()] if place else fault
    return f"line {number} is not valid TOML ({reason}): {line!r}. {hint}".strip()
