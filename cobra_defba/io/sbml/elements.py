"""Building blocks of the XML that is written. Tags carry their prefixes literally."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from .metadata import annotation_of, write_metadata
from .vocabulary import MAX_ID_BYTES, OURS, RAM, decode_id, encode_id


class Ids:
    """Hands out SBML ids, which must differ across all kinds of element."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, id: str, prefix: str = "") -> str:
        """Return an unused SBML id that spells ``id`` if it can."""
        sid = wanted = encode_id(id, prefix)[:MAX_ID_BYTES]
        count = 1
        while sid in self._taken:
            count += 1
            sid = f"{wanted}_{count}"
        self._taken.add(sid)
        return sid


def add_element(
    parent: Element,
    tag: str,
    source: Any,
    sid: str,
    prefix: str,
    ours: Mapping[str, str] | None = None,
    exact: Mapping[str, Any] | None = None,
) -> Element:
    """Add the element of a COBRApy object, with its id, metadata and our attributes.

    ``exact`` holds the object's attributes that SBML cannot hold as they are.
    """
    package, colon, _ = tag.rpartition(":")
    element = SubElement(parent, tag, {f"{package}{colon}id": sid})
    exact = {**write_metadata(source, element, sid), **(exact or {})}
    if decode_id(sid, prefix) != source.id:
        exact["id"] = source.id
    ours = dict(ours or {})
    if exact:
        ours["exact"] = json.dumps(exact, default=_plain, skipkeys=True)
    if ours:
        add_ours(element, ours)
    return element


def add_ours(element: Element, attributes: Mapping[str, str]) -> Element:
    """Put attributes on the element's annotation in our namespace, and return that."""
    annotation = annotation_of(element)
    tag = f"defba:{element.tag.rpartition(':')[2]}"
    ours = next((child for child in annotation if child.tag == tag), None)
    if ours is None:
        ours = SubElement(annotation, tag, {"xmlns:defba": OURS})
    ours.attrib.update(attributes)
    return ours


def add_ram(element: Element, **attributes: str) -> None:
    """Add the RAM annotation, first of all since some tools look nowhere else."""
    ram = Element("ram:RAM", {"xmlns:ram": RAM})
    SubElement(ram, f"ram:{element.tag}", {f"ram:{key}": text for key, text in attributes.items()})
    annotation_of(element).insert(0, ram)


def _plain(value: Any) -> Any:
    """Stand in for a value in notes that JSON does not know."""
    return value.tolist() if hasattr(value, "tolist") else str(value)
