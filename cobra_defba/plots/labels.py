"""What figures and reports call a macromolecule or a reaction, from what solutions hold."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Mapping

import pandas as pd

from ..analysis.reading import enzyme_loads
from .runs import Runs

# How `convert` files an enzyme's own reactions. Saved solutions hold these words too.
_SYNTHESIS_SUBSYSTEM = "Biomass synthesis"
_OWN_REACTIONS = {"make_": "Synthesis of", "respire_": "Breakdown of"}
# An id with so many small letters in a row is a word already, as "ribosome" is.
_WORD = re.compile(r"[a-z]{5}")
# As in "ATP synthase (four protons for one ATP)", with brackets nested once at most.
_CLOSING_REMARKS = re.compile(r"(?:\s+(?:\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\]))+$")
# Left in the reaction names of many published models.
_SBML_PREFIX = re.compile(r"^R[ _]")
_LONGEST_GENE_LIST = 15


def macromolecule_labels(runs: Runs) -> dict[str, str]:
    """Return a label for each macromolecule, no two alike.

    It is the name that the model's author gave. An enzyme that has none, or only the names
    of its genes, is called after what it does.
    """
    species = _union(runs, "species")
    names = species["name"][species["kind"] != "external"].to_dict()
    genes, tasks = gene_names(runs), _tasks(runs)
    labels = {}
    for key, name in names.items():
        if key in genes and key in tasks:
            labels[key] = _task_label(tasks[key])
        elif name not in ("", key):
            labels[key] = name
        else:
            labels[key] = _nameless_label(key, tasks.get(key, {}))
    return _with_ids(_with_genes(labels, genes))


def reaction_labels(runs: Runs) -> dict[str, str]:
    """Return labels for the reactions that make and break down a converted model's biomass."""
    syntheses = _syntheses(runs)
    return {
        prefix + key: f"{action} {label}"
        for key, label in macromolecule_labels(runs).items()
        if f"make_{key}" in syntheses
        for prefix, action in _OWN_REACTIONS.items()
    }


def gene_names(runs: Runs) -> dict[str, str]:
    """Return the names that `convert` gave to enzymes, which are their genes joined by "-"."""
    syntheses = _syntheses(runs)
    return {
        key: name
        for key, name in _union(runs, "species")["name"].items()
        # The names differ once the user has renamed the enzyme.
        if key.startswith("E_") and syntheses.get(f"make_{key}") == f"Synthesis of {name}"
    }


def _syntheses(runs: Runs) -> dict[str, str]:
    reactions = _union(runs, "reactions")
    return reactions["name"][reactions["subsystem"] == _SYNTHESIS_SUBSYSTEM].to_dict()


def _with_ids(labels: Mapping[str, str]) -> dict[str, str]:
    """Add the id to each label that occurs more than once."""
    counts = Counter(labels.values())
    return {
        key: f"{label} ({key})" if counts[label] > 1 and label != key else label
        for key, label in labels.items()
    }


def _union(runs: Runs, table: str) -> pd.DataFrame:
    rows = pd.concat([getattr(run, table) for run in runs.values()])
    return rows[~rows.index.duplicated()]


def _tasks(runs: Runs) -> dict[str, dict[str, str]]:
    """Return the names of each enzyme's reactions by their source id, the busiest first."""
    loads = pd.concat([enzyme_loads(run).mean() for run in runs.values()])
    busiest = loads.groupby(level=0, sort=False).sum().sort_values(ascending=False, kind="stable")
    tasks: dict[str, dict[str, str]] = defaultdict(dict)
    for reaction in _union(runs, "reactions").loc[busiest.index].itertuples():
        name = _CLOSING_REMARKS.sub("", " ".join(reaction.name.split()))
        tasks[reaction.enzyme][reaction.origin] = "" if name == reaction.origin else name
    return dict(tasks)


def _task_label(tasks: Mapping[str, str]) -> str:
    """Name the first task, and say if there are others."""
    names = [_SBML_PREFIX.sub("", name) or f"{origin} enzyme" for origin, name in tasks.items()]
    return f"{names[0]} etc." if len({name.lower() for name in names}) > 1 else names[0]


def _nameless_label(key: str, tasks: Mapping[str, str]) -> str:
    """Explain an id such as "E1" by its task, if it has just one."""
    names = set(tasks.values())
    if len(names) != 1 or "" in names or _WORD.search(key):
        return key
    return f"{names.pop()} ({key})"


def _with_genes(labels: Mapping[str, str], genes: Mapping[str, str]) -> dict[str, str]:
    """Tell enzymes of the same task apart by their genes."""
    alike = defaultdict(list)
    for key in genes:
        alike[labels[key].removesuffix(" etc.").lower()].append(key)
    result = dict(labels)
    for isozymes in (keys for keys in alike.values() if len(keys) > 1):
        for key in isozymes:
            if mark := _gene_mark(genes[key], [genes[other] for other in isozymes]):
                result[key] += f" ({mark})"
    return result


def _gene_mark(name: str, isozymes: list[str]) -> str:
    """Return an enzyme's genes, or of a long list those that set it apart from its isozymes."""
    if len(name) <= _LONGEST_GENE_LIST:
        return name
    counts = Counter(gene for other in isozymes for gene in set(other.split("-")))
    own = [gene for gene in name.split("-") if counts[gene] < len(isozymes)]
    mark = "-".join(own)
    if len(own) > 1 and len(mark) > _LONGEST_GENE_LIST:
        return f"{min(own, key=counts.__getitem__)}…"
    return f"with {mark}" if mark not in ("", name) else mark
