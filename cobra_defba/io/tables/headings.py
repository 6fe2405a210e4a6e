"""What the heading of a measured column says besides a name: a unit, a statistic, a replicate."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

from .cells import is_gap
from .units import is_concentration, unit_named

_GAP = r"[\s_.,:;/-]"
_STATISTICS = {
    "sd": rf"(?:±|\+/?-)?\s*(?:sd|s\.d\.?|std|std?{_GAP}*dev\.?|standard{_GAP}deviation)|±|\+/-",
    "sem": rf"(?:±|\+/?-)?\s*(?:sem?|s\.e\.m\.?|std{_GAP}*err|standard{_GAP}error)",
    "mean": r"mean|avg|average",
    "": r"conc\.?|concentration|measured|residual|extracellular",
}
_BOTH = re.compile(rf"(.*?){_GAP}*[(\[]?mean\s*(?:±|\+/?-)\s*(?:sd|s\.d\.|std|sem?)[)\]]?", re.I)
_REPLICATE = rf"(?:replicate|repeat|rep|r|#){_GAP}*(\d+)|(?:replicate|rep){_GAP}+([a-z])"
_BRACKET = re.compile(r"(.*?)[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]", re.DOTALL)
# Without a gap, a digit after a short name is part of it, as in N2.
_COUNTED = re.compile(rf"(.+?)(?:{_GAP}+(\d\d?|[A-F])|(?:(?<=[a-z]{{4}})|(?<=^OD))(\d))")
_LONGEST = 200


@dataclass(frozen=True)
class Heading:
    """One reading of a heading.

    Attributes
    ----------
    name : str
        What is left once the rest is taken off.
    unit : str
        As it is written. That in a bracket may be unknown.
    statistic : {"", "mean", "sd", "sem"}
        What the numbers are.
    replicate : str
        Its number or letter.
    is_bare : bool
        Whether that stood alone, with no word to say that it counts replicates.
    """

    name: str
    unit: str = ""
    statistic: str = ""
    replicate: str = ""
    is_bare: bool = False


def heading_readings(text: str) -> Iterator[Heading]:
    """Yield the readings of a heading, from the whole as a name to the shortest name."""
    queue = [Heading(text)]
    if len(text) <= _LONGEST:
        queue.append(Heading(" ".join(unicodedata.normalize("NFKC", text).split())))
    seen = set()
    for heading in queue:
        if heading not in seen:
            seen.add(heading)
            yield heading
            if len(heading.name) <= _LONGEST:
                queue += (replace(h, name=h.name.strip(" _,:;/-")) for h in _peeled(heading))


def _peeled(heading: Heading) -> Iterator[Heading]:
    """Yield the readings that have one more part taken off the name."""
    name = heading.name
    if match := _BOTH.fullmatch(name):
        yield replace(heading, name=match[1])
        return
    if match := _BRACKET.fullmatch(name):
        rest, inner = match[1], match[2].strip()
        if not rest:  # as in [glucose]
            yield replace(heading, name=inner)
        if marked := list(_marked(heading, rest, inner)):
            yield from marked
        elif is_gap(inner) or re.fullmatch(r"n ?= ?\d+", inner):
            yield replace(heading, name=rest)
        elif not heading.unit:
            yield replace(heading, name=rest, unit=inner)
        return
    yield from _marked(heading, "", name)
    for gap in re.finditer(rf"{_GAP}+|(?=[±#])", name):
        before, after = name[: gap.start()], name[gap.end() :]
        yield from _marked(heading, before, after)
        yield from _marked(heading, after, before)
        if not heading.unit and unit_named(after):
            yield replace(heading, name=before, unit=after)
        # M_ starts the ids of SBML.
        if not heading.unit and len(before) > 1 and is_concentration(before):
            yield replace(heading, name=after, unit=before)
    if not heading.replicate and (match := _COUNTED.fullmatch(name)):
        yield replace(heading, name=match[1], replicate=match[2] or match[3], is_bare=True)


def _marked(heading: Heading, rest: str, word: str) -> Iterator[Heading]:
    """Yield the reading in which a word is a statistic or a replicate, if it is one."""
    for statistic, pattern in _STATISTICS.items():
        if re.fullmatch(pattern, word, re.I) and not (statistic and heading.statistic):
            yield replace(heading, name=rest, statistic=statistic or heading.statistic)
    if not heading.replicate and (match := re.fullmatch(_REPLICATE, word, re.I)):
        yield replace(heading, name=rest, replicate=match[1] or match[2])
