"""The checkpoint of a screen: a header line, then a line of JSON for each finished member."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from .. import _checks
from .._files import PathLike, atomic_path, read_bytes
from .._version import __version__
from ..errors import FileFormatError, InputError
from ..formulation.network import Network
from .member import Outcome

FORMAT, VERSION = "cobra_defba screen", 1
# Checkpoints from before these settings lack them, and still resume.
_LATER_FIELDS = ("basal_share", "respiration", "deleted", "regulation")
# These count only for a model that uses one of them, for the same reason.
_REACTOR_FIELDS = ("substrate", "km", "ki", "kla", "gassing", "volume", "lag", "flow")
_WAY_OUT = "Give another checkpoint path, or delete the file to start afresh."


def digest(data: Any) -> str:
    """Return a short hash of data that JSON can hold; anything else counts by its text."""
    return hashlib.sha256(json.dumps(data, default=str).encode()).hexdigest()[:32]


def fingerprint(network: Network) -> str:
    """Return a hash of the ids and numbers that a result can depend on."""
    labels = network.labels
    parts: list[Any] = [labels.reactions, labels.origins, labels.metabolites, labels.states]
    plain = not (network.km.any() or network.kla.any() or network.lag) and network.volume == 1
    for field in (f for f in fields(network) if not (plain and f.name in _REACTOR_FIELDS)):
        if field.name not in ("labels", *_LATER_FIELDS):
            parts += _as_lists(getattr(network, field.name))
    if (rules := network.regulation) is not None:
        parts += [part for field in fields(rules) for part in _as_lists(getattr(rules, field.name))]
    return digest(parts)


def _as_lists(value: Any) -> list[Any]:
    if sparse.issparse(value):
        value = value.sorted_indices()
        return [value.indptr.tolist(), value.indices.tolist(), value.data.tolist()]
    return [value.tolist() if isinstance(value, np.ndarray) else value]


class Checkpoint:
    """A file that outcomes are appended to. ``saved`` holds those it had when it was opened."""

    def __init__(self, path: PathLike, network: Network, settings: Mapping[str, Any]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"checkpoint must be the path of a file, not {path!r}.")
        self.path = Path(path).absolute()
        self.saved: dict[str, Outcome] = {}
        header = {
            "format": FORMAT,
            "version": VERSION,
            "cobra_defba": __version__,
            "model": fingerprint(network),
            "survival": digest([network.basal_share, network.respiration]),
            "deleted": digest(np.flatnonzero(network.deleted).tolist()),
            "settings": json.loads(json.dumps(settings, default=str)),
        }
        if self.path.exists() and (content := read_bytes(self.path)):
            self._resume(content, header)
        else:
            with atomic_path(self.path) as temporary:
                temporary.write_text(json.dumps(header) + "\n", encoding="utf-8")

    def add(self, key: str, outcome: Outcome) -> None:
        """Append an outcome."""
        data = vars(outcome)
        self._append(json.dumps({"key": key, "outcome": data, "check": digest([key, data])}) + "\n")

    def _append(self, text: str) -> None:
        try:
            with open(self.path, "ab") as file:
                file.write(text.encode())
        except OSError as error:
            raise FileFormatError(
                f"{self.path}: cannot write the checkpoint ({error.strerror})."
            ) from None

    def _resume(self, content: bytes, header: dict[str, Any]) -> None:
        first, *lines = content.split(b"\n")
        self._compare(_parsed(first), header)
        with open(self.path, "rb") as file:
            if file.read(1) != content[:1]:
                raise FileFormatError(f"{self.path}: unpack the checkpoint to resume from it.")
        # A torn or damaged line is passed over, and its member is run again.
        for record in map(_parsed, lines):
            key, data = record.get("key"), record.get("outcome")
            if record.get("check") == digest([key, data]) and _is_outcome(data):
                self.saved[str(key)] = Outcome(**record["outcome"])
        if not content.endswith(b"\n"):
            self._append("\n")

    def _compare(self, found: dict[str, Any], header: dict[str, Any]) -> None:
        if found.get("format") != FORMAT:
            raise FileFormatError(
                f"{self.path}: this is no checkpoint of a screen, and it is left as it is. "
                "Give another path."
            )
        old, new = found.get("settings"), header["settings"]
        if found.get("version") != VERSION or not isinstance(old, dict):
            raise FileFormatError(
                f"{self.path}: the checkpoint has format version {found.get('version')!r}, and "
                f"this cobra_defba reads version {VERSION}. Upgrade it, or give another path."
            )
        later = (found.get(name, header[name]) != header[name] for name in ("survival", "deleted"))
        if found.get("model") != header["model"] or any(later):
            raise InputError(f"{self.path}: the checkpoint is of a different model. {_WAY_OUT}")
        changes = [
            f"{name} was {old.get(name)!r:.60} and is {new.get(name)!r:.60}"
            for name in old | new
            if old.get(name) != new.get(name)
        ]
        if changes:
            raise InputError(
                f"{self.path}: the checkpoint has other settings: {'; '.join(changes)}. {_WAY_OUT}"
            )
        if found.get("cobra_defba") != __version__:
            _checks.warn(
                f"{self.path}: the saved members were run by cobra_defba "
                f"{found.get('cobra_defba')}, and this is {__version__}."
            )


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        data = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return data if isinstance(data, dict) else {}


def _is_outcome(data: Any) -> bool:
    return isinstance(data, dict) and list(data) == [field.name for field in fields(Outcome)]
