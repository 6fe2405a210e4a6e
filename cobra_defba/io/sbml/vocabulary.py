"""The namespaces, id spelling and number spelling that the reader and the writer share."""

from __future__ import annotations

import math
import re
import string
from urllib.parse import quote

from ...errors import InputError

FORMAT_VERSION = 2

CORE = "http://www.sbml.org/sbml/level3/version2/core"
FBC = "http://www.sbml.org/sbml/level3/version1/fbc/version2"
GROUPS = "http://www.sbml.org/sbml/level3/version1/groups/version1"
RAM = "https://www.fairdomhub.org/sops/304"
OURS = "urn:cobra-defba:sbml"

# The SBML groups that give a species its type.
TYPE_GROUPS = {
    "enzymes": "enzyme",
    "quota": "quota",
    "storage": "storage",
    "extracellular": "extracellular",
}

# Unit names as (SBML base unit, multiple of it).
TIME_UNITS = {
    "s": ("second", 1.0),
    "min": ("second", 60.0),
    "h": ("second", 3600.0),
    "d": ("second", 86400.0),
}
AMOUNT_UNITS = {
    "mol": ("mole", 1.0),
    "mmol": ("mole", 1e-3),
    "umol": ("mole", 1e-6),
    "nmol": ("mole", 1e-9),
}

# GLPK takes names of 255 bytes, and COBRApy adds to a reaction's id to name its variables.
MAX_ID_BYTES = 230

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf|infinity|nan)", re.I | re.A)
_ESCAPE = re.compile(r"__(\d{1,7})__", re.A)


def encode_id(id: str, prefix: str) -> str:
    """Spell any id as an SBML id, as COBRApy does."""
    sid = prefix + re.sub(r"[^0-9A-Za-z_]", lambda match: f"__{ord(match[0])}__", id)
    return sid if sid and not sid[0].isdigit() else f"_{sid}"


def decode_id(sid: str, prefix: str) -> str:
    """Undo ``encode_id``."""

    def letter(match: re.Match[str]) -> str:
        code = int(match[1])
        return chr(code) if code < 0x110000 and chr(code).isprintable() else match[0]

    return _ESCAPE.sub(letter, sid.removeprefix(prefix).replace("__SBML_DOT__", ".")) or sid


def quote_text(text: str) -> str:
    """Percent-encode what an XML attribute may not keep."""
    return quote(text, safe=" " + string.punctuation.replace("%", ""))


def format_number(value: float) -> str:
    """Return the shortest text that reads back as the same double."""
    if math.isinf(value):
        return "INF" if value > 0 else "-INF"
    return repr(float(value)).removesuffix(".0")


def is_number(text: str) -> bool:
    """Tell whether the text is an XML double."""
    return _NUMBER.fullmatch(text) is not None


def parse_number(text: str, what: str) -> float:
    """Read an XML double."""
    if not is_number(text.strip()):
        hint = " Write numbers with a decimal point and no commas." if "," in text else ""
        raise InputError(f"{what} is {text[:60]!r}, which is not a number.{hint}")
    return float(text)


def parse_flag(text: str, what: str) -> bool:
    """Read an XML boolean, in any letter case."""
    word = text.strip().lower()
    if word not in ("true", "false", "1", "0"):
        raise InputError(f"{what} is {text[:60]!r}; it must be true or false.")
    return word in ("true", "1")
