"""An SBML file as libsbml's model, with the notes and annotations beside it.

libsbml reads a number that it cannot parse as if it were missing, and deep or odd XML can crash
it. So it gets a checked copy of the parts that matter here: core, fbc and groups.
"""

from __future__ import annotations

import json
import math
import re
import sys
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import libsbml

from ... import _checks
from ...errors import InputError
from .outline import check_children, check_fbc_version, unknown_attributes
from .safe_xml import local_name, namespace, parse_xml
from .vocabulary import FORMAT_VERSION, OURS, RAM, format_number, parse_flag, parse_number

_CORE = re.compile(r"http://www\.sbml\.org/sbml/(level2(/version[2-5])?|level3/version[12]/core)")
_PACKAGE = re.compile(r"http://www\.sbml\.org/sbml/level3/version[12]/(\w+)/version(\d+)")
_READ_PACKAGES = {"fbc": ("1", "2", "3"), "groups": ("1",)}
_NUMBERS = {
    "initialAmount", "initialConcentration", "stoichiometry", "value", "size", "multiplier",
}  # fmt: skip
_FBC_ATTRIBUTES = {"lowerFluxBound", "upperFluxBound"}
_FLAGS = {"constant", "boundaryCondition", "reversible", "hasOnlySubstanceUnits"}
_REGULATION = {
    "listOfEvents": "events",
    "listOfRules": "rules",
    "listOfQualitativeSpecies": "qual species",
    "listOfTransitions": "qual transitions",
}
_UNSUPPORTED = {
    "listOfSubmodels": "submodels (comp); flatten the model first",
    "listOfConstraints": "SBML constraints; state them as flux bounds",
    "stoichiometryMath": "stoichiometryMath; write the coefficients as numbers",
}
_LEFT_OUT = {
    *_REGULATION, "notes", "annotation", "kineticLaw", "listOfFunctionDefinitions",
    "listOfInitialAssignments", "listOfModifiers", "listOfSpeciesTypes",
    "listOfCompartmentTypes",
}  # fmt: skip
_RAM_ADDRESS = RAM.partition("//")[2].removeprefix("www.")


@dataclass
class Extras:
    """The notes and annotations of one SBML element."""

    notes: Element | None = None
    annotation: Element | None = None
    ram: dict[str, str] = field(default_factory=dict)
    ours: Element = field(default_factory=lambda: Element("none"))

    @property
    def generated(self) -> bool:
        """Whether the writer made this element only for the sake of other tools."""
        return self.ours.get("generated") == "true"

    @property
    def exact(self) -> dict[str, Any]:
        """COBRApy attributes that plain SBML could not hold as they were."""
        text = self.ours.get("exact")
        try:
            values = json.loads(text) if text else {}
        except (ValueError, RecursionError):
            values = None
        if not isinstance(values, dict):
            raise InputError(f"An 'exact' attribute is not a JSON object: {str(text)[:60]!r}.")
        return values


class Document:
    """A parsed file.

    Attributes
    ----------
    model : libsbml.Model
    regulation : dict
        The elements of each regulatory part that the file has, such as "events".
    ruled : set of str
        Ids that rules or events set.
    initial_values : dict
        The number or parameter id that an initial assignment gives each id.
    is_ours : bool
        Whether this package wrote the file.
    """

    def __init__(self, data: bytes) -> None:
        root = parse_xml(data)
        self._core = namespace(root.tag)
        if local_name(root.tag) != "sbml" or not _CORE.fullmatch(self._core):
            raise InputError(
                f"This is not SBML Level 2 or 3: the root element is {root.tag[:80]!r}, not "
                "<sbml> in a namespace such as http://www.sbml.org/sbml/level3/version2/core."
            )
        model = root.find(f"{{{self._core}}}model")
        if model is None:
            raise InputError("The SBML file holds no model.")
        self.is_ours = _has_our_version(model)
        if not self.is_ours and not any(_is_ram(element.tag) for element in model.iter()):
            for stray in model.iterfind(".//{*}RAM"):
                raise InputError(
                    f"The RAM annotations are in the namespace {namespace(stray.tag)!r}. "
                    f"Change it to {RAM}."
                )
            raise InputError(
                "This is a plain SBML model, with no RAM annotations (enzymes, kcats, weights). "
                "Make a deFBA model of it with cobra_defba.convert(path) or cobra-defba convert."
            )
        self.regulation: dict[str, list[Element]] = {}
        self.ruled: set[str] = set()
        self.initial_values: dict[str, str] = {}
        self._has_kinetics = False
        self._extras: dict[tuple[str, str], Extras] = {}
        self._prefixes = {self._core: ""}
        self._names: set[str] = set()
        self._ignored: list[str] = []
        self._owner = self._load(model)  # libsbml frees the model with its document.
        self.model = self._owner.getModel()
        if self.model is None:
            raise InputError(f"libsbml cannot read it: {self._owner.getError(0).getMessage()}")
        if self._has_kinetics:
            _checks.warn("The file's kinetic laws are ignored: deFBA limits fluxes by kcats alone.")
        if self._ignored:
            _checks.warn(
                f"These attributes cannot be read and are ignored: "
                f"{_checks.listing(self._ignored)}. Check their spelling."
            )

    def extras(self, item: Any) -> Extras:
        """Return the notes and annotations of a libsbml object."""
        return self._extras.get((item.getElementName(), item.getIdAttribute())) or Extras()

    def _load(self, model: Element) -> Any:
        root = Element("sbml", xmlns=self._core)
        self._copy(model, root, "the model")
        level, version = re.findall(r"level(\d)(?:/version(\d))?", self._core)[0]
        root.attrib.update(level=level, version=version or "1")
        for uri, prefix in self._prefixes.items():
            if prefix and level != "3":
                raise InputError(f"The {prefix[:-1]} package needs SBML Level 3, not {level}.")
            if prefix == "fbc:":
                check_fbc_version(self._names, uri[-1])
            if prefix:
                # Some tools put the core's version into a package's namespace too.
                usual = uri.replace("level3/version2", "level3/version1")
                root.attrib.update({f"xmlns:{prefix[:-1]}": usual, f"{prefix}required": "false"})
        text = ElementTree.tostring(root, encoding="unicode")
        return libsbml.readSBMLFromString(f'<?xml version="1.0" encoding="UTF-8"?>\n{text}')

    def _prefix(self, uri: str) -> str | None:
        """Return the usual prefix of a namespace that is read, else None."""
        package = None if uri in self._prefixes else _PACKAGE.fullmatch(uri)
        if package and package[1] in _READ_PACKAGES:
            name, version = package.groups()
            if version not in _READ_PACKAGES[name]:
                known = ", ".join(_READ_PACKAGES[name])
                raise InputError(f"The file uses {name} version {version}; only {known} is read.")
            if f"{name}:" in self._prefixes.values():
                raise InputError(f"The file mixes two versions of the {name} namespace.")
            self._prefixes[uri] = f"{name}:"
        return self._prefixes.get(uri)

    def _copy(self, source: Element, parent: Element, owner: str) -> None:
        """Copy an element for libsbml, checking its values and setting its extras aside."""
        tag = local_name(source.tag)
        if tag in _UNSUPPORTED and len(source):
            raise InputError(f"deFBA cannot use the file's {_UNSUPPORTED[tag]}.")
        if tag in _LEFT_OUT or (tag.startswith("listOf") and not len(source)):
            self._note(tag, source)
            return
        uri = namespace(source.tag)
        prefix = self._prefix(uri)
        if prefix is None:
            if not uri or _CORE.fullmatch(uri):
                raise InputError(f"<{tag}> in {owner} is not in the namespace of <sbml>.")
            return
        id = (source.get("id") or source.get(f"{{{uri}}}id") or "").strip()
        owner = f"{tag} {id!r}" if id else owner
        copy = ElementTree.SubElement(parent, prefix + tag)
        for key, text in source.items():
            name = local_name(key)
            own_prefix = prefix if name == key else self._prefix(namespace(key))
            if name == key and name in _FBC_ATTRIBUTES:
                raise InputError(f"The attribute {name} of {owner} must be written fbc:{name}.")
            if own_prefix is None or not text.strip():
                continue
            if name == "charge":
                charge = parse_number(text, f"The charge in {owner}")
                # Before fbc version 3, libsbml drops a charge that is not written as an integer.
                if not charge.is_integer() and not namespace(key).endswith("version3"):
                    self._ignored.append(f"the fractional charge in {owner}")
                text = format_number(charge)
            elif name in _NUMBERS or (name, tag) == ("coefficient", "fluxObjective"):
                text = _checked_number(text, f"The {name} in {owner}")
            elif name in _FLAGS:
                text = str(parse_flag(text, f"The attribute {name} of {owner}")).lower()
            elif name == "conversionFactor":
                raise InputError(f"{owner} has a conversionFactor; put it in the stoichiometry.")
            if name in ("sboTerm", "metaid"):
                own_prefix = ""
            copy.set(own_prefix + name, text if name == "name" else text.strip())
        if tag == "group" and not id:
            id = f"unnamed_group_{len(parent)}"
            copy.set(f"{prefix}id", id)
        unknown = unknown_attributes(copy.tag, copy.attrib)
        if len(source) and (id or tag == "model"):
            extras = self._extras[tag, id] = _extras_of(source)
            unknown += unknown_attributes(f"ram:{tag}", extras.ram)
            unknown += unknown_attributes(f"defba:{tag}", extras.ours.attrib)
        self._ignored += [f"{name} in {owner}" for name in unknown]
        for child in source:
            self._copy(child, copy, owner)
        check_children(copy.tag, [child.tag for child in copy], owner)
        self._names.update(copy.attrib, [copy.tag])

    def _note(self, tag: str, source: Element) -> None:
        """Remember what matters of an element that libsbml does not get."""
        items = [child for child in source if local_name(child.tag) not in ("notes", "annotation")]
        if tag in _REGULATION and items:
            self.regulation.setdefault(_REGULATION[tag], []).extend(items)
            self.ruled.update(part.get("variable", "").strip() for part in source.iter())
            self.ruled.discard("")
        elif tag == "kineticLaw" and items:
            self._has_kinetics = True
        elif tag == "listOfInitialAssignments":
            for item in items:
                self.initial_values[item.get("symbol", "")] = _assigned_value(item)


def number_in(term: Element) -> str | None:
    """Return the text of a MathML number or id, unless it is a fraction or the like."""
    parts = [text.strip() for text in term.itertext()]
    is_plain = len(parts) == 1 or term.get("type") == "e-notation"
    return "e".join(parts) if is_plain and term.get("base", "10") == "10" else None


def _assigned_value(assignment: Element) -> str:
    """Return the number or the id that an initial assignment gives."""
    terms = assignment.findall("{*}math/*")
    is_plain = len(terms) == 1 and local_name(terms[0].tag) in ("cn", "ci")
    if is_plain and (text := number_in(terms[0])) is not None:
        return text
    raise InputError(
        f"The initial assignment to {assignment.get('symbol')!r} is a formula. "
        "Replace it by its value."
    )


def _checked_number(text: str, what: str) -> str:
    value = parse_number(text, what)
    if 0 < abs(value) < sys.float_info.min:
        raise InputError(f"{what} is {value:g}, too small for libsbml to read. Write 0.")
    if math.isinf(value) and text.strip()[-1].isdigit():
        raise InputError(f"{what} is {text[:60]}, beyond the range of a double.")
    if math.isnan(value):
        return "NaN"
    # libsbml takes a number that underflows to zero for a missing one.
    return format_number(value) if math.isinf(value) or value == 0 else text


def _is_ram(tag: str) -> bool:
    return namespace(tag).rstrip("/").endswith(_RAM_ADDRESS)


def _has_our_version(model: Element) -> bool:
    ours = model.find(f"{{*}}annotation/{{{OURS}}}model")
    if ours is None:
        return False
    version = ours.get("formatVersion", "").strip()
    if not re.fullmatch("[1-9][0-9]{0,8}", version):
        raise InputError(f"The cobra_defba formatVersion is {version[:20]!r}, not a whole number.")
    if int(version) > FORMAT_VERSION:
        raise InputError(
            f"The file has cobra_defba format version {version}, and this release reads up to "
            f"version {FORMAT_VERSION}. Upgrade cobra_defba."
        )
    return True


def _extras_of(element: Element) -> Extras:
    extras = Extras()
    for child in element:
        if local_name(child.tag) == "notes":
            extras.notes = child
        elif local_name(child.tag) == "annotation":
            extras.annotation = child
            for entry in child:
                if namespace(entry.tag) == OURS:
                    extras.ours = entry
                elif _is_ram(entry.tag):
                    extras.ram.update(
                        (local_name(key).lower(), text.strip())
                        for part in entry.iter()
                        for key, text in part.items()
                    )
    return extras
