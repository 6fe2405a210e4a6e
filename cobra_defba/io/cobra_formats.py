"""Reading a plain COBRApy model from SBML, JSON, YAML or MAT, told apart by content."""

from __future__ import annotations

import io
import json
import logging
import math
import numbers
import re
import zlib
from collections.abc import Iterable
from typing import Any, Literal

import cobra
import scipy.io
from cobra.io.mat import from_mat_struct
from cobra.io.sbml import F_REACTION, F_REPLACE
from ruamel.yaml import YAML

from .._checks import listing, warn
from .._files import PathLike, blame_file, read_bytes
from ..errors import DefbaError, FileFormatError, LimitError
from .mat_model import bare_model, complete, texts
from .sbml import safe_xml
from .sbml.vocabulary import MAX_ID_BYTES
from .tables.cells import shown
from .text import MAX_TEXT_BYTES, decode

_FORMATS = "Give SBML, or COBRApy's JSON, YAML or MAT, gzipped or not."
_MAT_HEADER_BYTES, _MAT_COMPRESSED = 128, 15
_XML_START = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*<")
_EMPTY_REFERENCE = re.compile(r"<speciesReference\s*(/>|>\s*</speciesReference>)")
_JSON_START = re.compile(r"\s*[{\[]")
_YAML_REACTIONS = re.compile(r"^(- )?reactions:", re.MULTILINE)


def read_cobra_model(path: PathLike) -> cobra.Model:
    """Read a constraint-based model from any format that COBRApy reads, gzipped or not."""
    name, data = str(path), read_bytes(path, safe_xml.MAX_BYTES)
    if data.startswith(b"MATLAB"):
        kind, read = "MAT", _from_mat
    elif _XML_START.match(data):
        kind, read = "SBML", _from_sbml
    else:
        kind, read = "JSON or YAML", _from_text
    try:
        model = read(data, name)
    except DefbaError:
        raise
    except RecursionError:
        raise LimitError(f"{name}: the file is nested far deeper than any model is.") from None
    except Exception as error:  # COBRApy passes on whatever a damaged file makes its parsers raise
        cause = error.__cause__ or error
        detail = f"{cause} is missing" if isinstance(cause, KeyError) else str(cause)
        raise FileFormatError(
            f"{name}: this {kind} file is not a readable model: {' '.join(detail.split())[:300]}"
        ) from error
    if not model.reactions:
        raise FileFormatError(f"{name}: the model has no reactions.")
    for reaction in model.reactions:
        for metabolite, coefficient in reaction.metabolites.items():
            if not math.isfinite(coefficient):
                raise FileFormatError(
                    f"{name}: the coefficient of {metabolite.id!r} in reaction {reaction.id!r} "
                    f"is {coefficient}. Give a finite number."
                )
    return model


def _check_ids(ids: Iterable[Any], name: str) -> None:
    # GLPK would abort the interpreter as COBRApy builds the model.
    for text in map(str, ids):
        if len(text.encode()) > MAX_ID_BYTES or re.search("[\x00-\x1f\x7f]", text):
            raise FileFormatError(
                f"{name}: the id {shown(text)} has a control character or is over "
                f"{MAX_ID_BYTES} bytes long, which COBRApy's solver cannot take. Rename it."
            )


def _from_sbml(data: bytes, name: str) -> cobra.Model:
    _check_ids(_sbml_ids(data, name), name)
    # libSBML is handed UTF-8, whatever the declaration says.
    text = re.sub(r"\A\s*<\?xml[^>]*>", "", decode(data, name), count=1)
    text = _EMPTY_REFERENCE.sub("", text)
    logger = logging.getLogger("cobra.io.sbml")
    logger.addFilter(_is_worth_saying)
    try:
        return cobra.io.read_sbml_model(io.StringIO(text))
    finally:
        logger.removeFilter(_is_worth_saying)


def _is_worth_saying(record: logging.LogRecord) -> bool:
    # Old SBML gets thousands of these, which would bury the conversion's own warnings.
    return not re.search("is discouraged|^Adding exchange reaction", record.getMessage())


def _sbml_ids(data: bytes, name: str) -> list[str]:
    """Return the ids as COBRApy reads them, once the XML has proved sound and within limits."""
    with blame_file(name):
        root = safe_xml.parse_xml(data)
    return [
        F_REPLACE[F_REACTION](value)
        for element in root.iter()
        if safe_xml.local_name(element.tag) in ("species", "reaction")
        for attribute, value in element.items()
        if safe_xml.local_name(attribute) == "id"
    ]


def _from_mat(data: bytes, name: str) -> cobra.Model:
    if data.startswith(b"MATLAB 7.3"):
        raise FileFormatError(f"{name}: COBRApy cannot read MAT 7.3. Save it with the flag -v7.")
    _check_unpacked_size(data, name)
    variables = scipy.io.loadmat(io.BytesIO(data))
    structs = {
        variable: value
        for variable, value in variables.items()
        if "rxns" in (getattr(getattr(value, "dtype", None), "names", None) or ())
    }
    # MATLAB's save -struct makes a variable of each field.
    if len(structs) > 1 or not (structs or "rxns" in variables):
        found = f"several models ({listing(structs)})" if structs else "no model"
        raise FileFormatError(f"{name}: the file holds {found}. Save one model in it.")
    model_id, struct = next(iter(structs.items()), ("model", None))
    if struct is not None and struct.size != 1:
        raise FileFormatError(f"{name}: {model_id} holds {struct.size} models. Save one in it.")
    fields = variables if struct is None else {f: struct[f][0, 0] for f in struct.dtype.names}
    _check_ids((key for field in ("rxns", "mets") for key in texts(fields.get(field, []))), name)
    try:
        model = from_mat_struct(struct, model_id=model_id)
    except Exception:  # any optional field of an unusual shape stops COBRApy
        model = None
    with blame_file(name):
        if is_bare := model is None:
            model = bare_model(fields, model_id)
        complete(model, fields)
    if is_bare:
        warn(
            f"{name}: COBRApy cannot read this MAT file, so it is read without annotations. "
            "Save the model as SBML to keep them."
        )
    return model


def _check_unpacked_size(data: bytes, name: str) -> None:
    """Refuse a MAT file whose compressed variables are over the limit, as SciPy sets none."""
    order: Literal["little", "big"] = "little" if data[126:128] == b"IM" else "big"
    start, room = _MAT_HEADER_BYTES, safe_xml.MAX_BYTES
    while start < len(data):
        kind, size = (int.from_bytes(data[at : at + 4], order) for at in (start, start + 4))
        start += 8 + size
        if kind == _MAT_COMPRESSED:
            room -= len(zlib.decompressobj().decompress(data[start - size : start], room + 1))
        if room < 0:
            raise LimitError(
                f"{name}: the file is over the limit of {safe_xml.MAX_BYTES / 2**20:g} MiB when "
                "unpacked. Save only the model in it."
            )
        if not size:
            return  # damaged, which SciPy will say


def _from_text(data: bytes, name: str) -> cobra.Model:
    if data.startswith((b"PK\x03\x04", b"BZh")):
        raise FileFormatError(f"{name}: this is a zip or bzip2 archive; unpack it. {_FORMATS}")
    if len(data) > MAX_TEXT_BYTES:
        raise LimitError(
            f"{name}: the file is over the limit of {MAX_TEXT_BYTES // 2**20} MiB for JSON and "
            "YAML. Save the model as SBML."
        )
    text = decode(data, name)
    if _JSON_START.match(text):
        content = json.loads(text)
    elif _YAML_REACTIONS.search(text):
        # The optional C parser overflows its stack on deep nesting; the Python one raises.
        content = YAML(typ="safe", pure=True).load(text)
        _check_aliases(content, len(text), name)
    else:
        content = None
    if not isinstance(content, dict) or "reactions" not in content:
        raise FileFormatError(f"{name}: the file holds no model. {_FORMATS}")
    _check_ids((item["id"] for item in (*content["metabolites"], *content["reactions"])), name)
    for reaction in content["reactions"]:
        _check_numbers(reaction, name)
    # RAVEN, which writes yeast-GEM and Human-GEM, keeps the id and name under metaData.
    about = content.get("metaData") or {}
    defaults = {"genes": [], **{key: about[key] for key in ("id", "name") if key in about}}
    return cobra.io.model_from_dict(defaults | content)


def _check_numbers(reaction: dict[str, Any], name: str) -> None:
    # COBRApy's own errors do not say which reaction is at fault.
    what = f"{name}: reaction {reaction['id']!r}"
    for metabolite, coefficient in reaction.get("metabolites", {}).items():
        if not isinstance(coefficient, numbers.Real):
            raise FileFormatError(
                f"{what} has {shown(coefficient)} as the coefficient of {metabolite!r}. "
                "Give a number, without quotes."
            )
    bounds = reaction.get("lower_bound", -math.inf), reaction.get("upper_bound", math.inf)
    try:
        ordered = float(bounds[0]) <= float(bounds[1])  # COBRApy writes infinity as text
    except (TypeError, ValueError):
        ordered = False
    if not ordered:
        raise FileFormatError(f"{what} has the bounds {bounds}. Give two numbers, low one first.")


def _check_aliases(content: Any, characters: int, name: str) -> None:
    # Aliases of aliases load in no time, and then fill the memory when the model is copied.
    pending, budget = [content], 10 * characters
    while pending:
        item = pending.pop()
        if isinstance(item, dict | list | tuple):
            budget -= len(item)
            if budget < 0:
                raise LimitError(f"{name}: YAML aliases expand the file more than tenfold.")
            pending.extend(item.values() if isinstance(item, dict) else item)
