"""The solution file: a zip of CSV tables and one JSON file."""

from __future__ import annotations

import json
import math
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import asdict
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd

from .._checks import warn
from .._files import MAX_FILE_BYTES, PathLike, atomic_path, read_bytes
from ..errors import FileFormatError, LimitError
from ..model import Units
from . import exact_csv

FORMAT = "cobra_defba solution"
VERSION = 2
MAX_UNPACKED_BYTES = MAX_FILE_BYTES
MAX_MANIFEST_BYTES = 32 * 2**20

_MANIFEST = "solution.json"
_METHODS_1 = ("defba", "sdefba", "rdefba")
# Files from before the gap was saved lack it. Their runs proved this one, or a smaller.
_EARLIER_GAP = 5e-7
_RATES = ("fluxes", "exchange", "saturation", "shadow_prices", "capacity_prices", "dilution")
# Files from before a culture had a volume lack these; they are of 1 L, with no samples.
_CULTURE = ("volume", "sampled")
_TABLES = ("amounts", *_RATES, *_CULTURE, "species", "reactions")
_FACTS: dict[str, type | tuple[type, ...]] = {
    "method": str,
    "model_id": str,
    "status": str,
    "objective_value": (float, int),
    "residual": (float, int),
    "gap": (float, int),
    "mismatch": (float, int),
    "groups": dict,
    "settings": dict,
    "robustness": dict,
    "units": dict,
    "notes": list,
    "versions": dict,
}
_TEXT_COLUMNS = {
    "species": ("name", "kind"),
    "reactions": ("name", "origin", "subsystem", "enzyme"),
}
_NUMBER_COLUMNS = {
    "species": ("weight", "objective_weight"),
    "reactions": ("kcat_forward", "kcat_backward", "mass_change"),
}
# What zipfile, its decompressors, json and the table reader raise on bad bytes.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    TypeError,
    ValueError,
)


def write(fields: Mapping[str, Any], path: PathLike) -> None:
    """Write the fields of a solution. Equal solutions give equal bytes."""
    tables = {name: pd.DataFrame(fields[name]) for name in _TABLES}
    if fields["switches"].size:
        tables["switches"] = fields["switches"].astype("int64")
    # A reader of version 1 would take a sample for a loss of biomass, and lose the switches.
    # It would call a cycle damaged.
    is_new = fields["sampled"].any() or "switches" in tables or fields["method"] not in _METHODS_1
    version = VERSION if is_new else 1
    manifest = {"format": FORMAT, "version": version} | {name: fields[name] for name in _FACTS}
    manifest["units"] = asdict(fields["units"])
    manifest["tables"] = {name: exact_csv.layout(table) for name, table in tables.items()}
    members = {_MANIFEST: json.dumps(_strict(manifest), indent=1, allow_nan=False).encode()}
    members |= {f"{name}.csv": exact_csv.dump(table) for name, table in tables.items()}
    with atomic_path(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        for name, content in members.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    if sum(map(len, members.values())) > MAX_UNPACKED_BYTES:
        warn(f"{path} is larger than load_solution reads. Unzip it to get at its CSV tables.")


def read(path: PathLike) -> dict[str, Any]:
    """Read the fields of a solution."""
    data = read_bytes(path)
    if not data.startswith(b"PK"):
        raise FileFormatError(
            f"{path}: this is not a solution file, which is the zip that Solution.save writes."
        )
    try:
        with zipfile.ZipFile(BytesIO(data)) as archive:
            fields = _read_fields(archive, path)
        _check_facts(fields)
        _check_tables(fields)
    except (FileFormatError, LimitError):
        raise
    except _DAMAGE as error:
        raise FileFormatError(
            f"{path}: the solution file is damaged ({error}). Copy or save it again."
        ) from None
    return fields


def _read_fields(archive: zipfile.ZipFile, path: PathLike) -> dict[str, Any]:
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise LimitError(
            f"{path}: the file is over the limit of {MAX_UNPACKED_BYTES / 2**20:g} MiB when "
            "unpacked. Unzip it to get at its CSV tables."
        )
    folder = _folder_of_manifest(archive, path)
    manifest = _read_manifest(archive, folder + _MANIFEST, path)
    manifest = {"gap": _EARLIER_GAP, "mismatch": 0.0} | manifest
    fields = {name: _entry(manifest, name, kind) for name, kind in _FACTS.items()}
    fields["units"] = Units(**fields["units"])
    layouts = _entry(manifest, "tables", dict)
    for name in _TABLES:
        if name in _CULTURE and name not in layouts and manifest["version"] == 1:
            continue
        layout, content = _entry(layouts, name, dict), _member(archive, f"{folder}{name}.csv")
        fields[name] = table = exact_csv.load(content, layout, f"{name}.csv")
        if name in ("dilution", *_CULTURE):
            if list(table) != [name]:
                raise ValueError(f"{name}.csv must have the one column {name!r}")
            fields[name] = table[name]
    if "switches" in layouts:
        layout, content = (
            _entry(layouts, "switches", dict),
            _member(archive, f"{folder}switches.csv"),
        )
        table = exact_csv.load(content, layout, "switches.csv")
        if not table.isin([0, 1]).all(axis=None) or not table.index.equals(fields["fluxes"].index):
            raise ValueError("switches.csv must hold 0 or 1 for each step")
        fields["switches"] = table.astype(bool)
    return fields


def _folder_of_manifest(archive: zipfile.ZipFile, path: PathLike) -> str:
    # Unzipping and zipping again in a file manager puts everything in a folder.
    found = [name for name in archive.namelist() if name.rpartition("/")[2] == _MANIFEST]
    if len(found) != 1:
        raise FileFormatError(
            f"{path}: this is not a solution file; it holds {len(found) or 'no'} {_MANIFEST}. "
            "Give the zip that Solution.save wrote."
        )
    return found[0].removesuffix(_MANIFEST)


def _read_manifest(archive: zipfile.ZipFile, name: str, path: PathLike) -> dict[str, Any]:
    if archive.getinfo(name).file_size > MAX_MANIFEST_BYTES:
        raise LimitError(f"{path}: {name} is over the limit of {MAX_MANIFEST_BYTES >> 20} MiB.")
    try:
        manifest = json.loads(_member(archive, name), object_hook=_special_float)
    except (json.JSONDecodeError, UnicodeDecodeError) as error:
        raise ValueError(f"{name}: {error}") from None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise FileFormatError(f"{path}: this is not a solution file of cobra_defba.")
    if _entry(manifest, "version", int) > VERSION:
        raise FileFormatError(
            f"{path}: the file has format version {manifest['version']}, and this cobra_defba "
            f"reads up to version {VERSION}. Upgrade cobra_defba."
        )
    return manifest


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.namelist():
        raise ValueError(f"{name} is missing")
    entry = archive.getinfo(name)
    # zipfile bounds its output for these two methods only.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is not packed with the usual deflate method")
    with archive.open(entry) as member:
        return member.read(entry.file_size + 1)


def _entry(mapping: Mapping[str, Any], key: str, kind: type | tuple[type, ...]) -> Any:
    if not isinstance(mapping.get(key), kind):
        raise ValueError(f"{_MANIFEST} has no usable {key!r}")
    return mapping[key]


def _check_facts(fields: Mapping[str, Any]) -> None:
    if fields["method"] not in (*_METHODS_1, "cyclic_growth"):
        raise ValueError(f"{fields['method']!r} is not a method")
    texts = [fields["notes"], *fields["groups"].values()]
    if not all(isinstance(t, list) and all(isinstance(x, str) for x in t) for t in texts):
        raise ValueError("the notes, units and groups must be text")
    if robustness := fields["robustness"]:
        for key, kind in (("selection", str), ("scenarios", int), ("uncertain_values", int)):
            _entry(robustness, key, kind)
        if robustness["selection"] == "sample":
            _entry(robustness, "sampling_error", (float, int))


def _check_tables(fields: Mapping[str, Any]) -> None:
    times = fields["amounts"].index
    if len(times) < 2 or times.dtype.kind != "f" or not (np.diff(times) > 0).all():
        raise ValueError("amounts.csv needs two or more times in rising order")
    for name in ("amounts", *_RATES, *(name for name in _CULTURE if name in fields)):
        if not fields[name].index.equals(times[:-1] if name in _RATES else times):
            raise ValueError(f"the times of {name}.csv differ from those of amounts.csv")
        if any(dtype.kind != "f" for dtype in pd.DataFrame(fields[name]).dtypes):
            raise ValueError(f"{name}.csv must hold numbers")
    if "volume" in fields and not fields["volume"].between(0, math.inf, "neither").all():
        raise ValueError("volume.csv must hold volumes above 0")
    if "sampled" in fields and not fields["sampled"].between(0, 1, "left").all():
        raise ValueError("sampled.csv must hold shares from 0 to under 1")
    for name, values in (("species", "amounts"), ("reactions", "fluxes")):
        table = fields[name]
        if list(table.index) != list(fields[values].columns) or not table.index.is_unique:
            raise ValueError(f"the ids of {name}.csv differ from those of {values}.csv")
        for column in _TEXT_COLUMNS[name] + _NUMBER_COLUMNS[name]:
            if column not in table:
                raise ValueError(f"{name}.csv has no column {column!r}")
        if any(table[column].dtype.kind != "f" for column in _NUMBER_COLUMNS[name]):
            raise ValueError(f"{name}.csv has text in place of numbers")
    for name in ("saturation", "shadow_prices", "capacity_prices"):
        if not fields[name].columns.isin(fields["species"].index).all():
            raise ValueError(f"{name}.csv has ids that species.csv lacks")


def _strict(value: Any) -> Any:
    """Return a value that strict JSON can hold; it has no NaN and no infinity."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"$float": repr(value)}
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    return [_strict(item) for item in value] if isinstance(value, list | tuple) else value


def _special_float(entry: dict[str, Any]) -> Any:
    special = len(entry) == 1 and entry.get("$float") in ("inf", "-inf", "nan")
    return float(entry["$float"]) if special else entry
