"""The example models that come with the package."""

from __future__ import annotations

from importlib import resources
from importlib.resources.abc import Traversable

from .. import _checks
from ..errors import UnknownIdError
from ..model import DefbaModel
from .sbml import read_sbml_model


def _example_files() -> dict[str, Traversable]:
    return {
        file.name.removesuffix(".gz").removesuffix(".xml"): file
        for file in resources.files("cobra_defba.data").iterdir()
        if file.name.endswith((".xml", ".xml.gz")) and not file.name.startswith(".")
    }


def example_names() -> list[str]:
    """Return the names that ``load_example`` takes, in alphabetical order."""
    return sorted(_example_files())


def load_example(name: str) -> DefbaModel:
    """Load a fresh copy of an example model.

    Parameters
    ----------
    name : str
        One of ``example_names()``: "enzymatic_growth", "core_carbon", "ecoli_core" or
        "phototroph".

    Returns
    -------
    DefbaModel
        With its units, default run settings and uncertain kcats.
    """
    files = _example_files()
    if not isinstance(name, str) or name not in files:
        error = _checks.unknown_id(name, files, "example")
        raise UnknownIdError(f"{error} The examples are {', '.join(sorted(files))}.")
    with resources.as_file(files[name]) as path:
        return read_sbml_model(path)
