"""What a diagnosis returns."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

_WIDTH = 100


@dataclass(frozen=True)
class Finding:
    """One reason why a model is infeasible, does not grow, or gives a wrong time course.

    Attributes
    ----------
    kind : str
        One of "cannot_be_made", "enzyme_starts_at_zero", "no_biomass", "quota_broken",
        "maintenance_unpaid", "nutrient_runs_out", "uptake_too_slow", "conflicting_bounds",
        "conflicting_constraints", "no_growth", "unlimited_growth", "step_too_long", "switches",
        "unexplained" and "incomplete".
    ids : tuple of str
        The species, reactions, switches and constraints concerned: the subject, then the causes.
    message : str
        What is wrong, and the way out.
    """

    kind: str
    ids: tuple[str, ...]
    message: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "ids", tuple(dict.fromkeys(self.ids)))

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, repr=False)
class Diagnosis:
    """The findings on a model or a failed solve. It iterates over them, and is false without any.

    Attributes
    ----------
    model_id : str
        The model's id.
    findings : tuple of Finding
        The likeliest cause first.
    """

    model_id: str
    findings: tuple[Finding, ...] = ()

    @property
    def kinds(self) -> list[str]:
        """The kind of each finding."""
        return [finding.kind for finding in self]

    def to_frame(self) -> pd.DataFrame:
        """Return the findings as a table with the columns ``kind``, ``ids`` and ``message``."""
        return pd.DataFrame([vars(f) for f in self], columns=["kind", "ids", "message"])

    def __len__(self) -> int:
        return len(self.findings)

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __getitem__(self, index: int) -> Finding:
        return self.findings[index]

    def __repr__(self) -> str:
        items = (
            textwrap.fill(
                f"- [{finding.kind}] {finding.message}",
                _WIDTH,
                subsequent_indent="  ",
                break_long_words=False,
                break_on_hyphens=False,
            )
            for finding in self
        )
        return "\n".join([self._heading(), *items])

    def _repr_html_(self) -> str:
        items = "".join(
            f"<li><code>{html.escape(f.kind)}</code> {html.escape(f.message)}</li>" for f in self
        )
        return f"<p>{html.escape(self._heading())}</p>" + (f"<ul>{items}</ul>" if items else "")

    def _heading(self) -> str:
        if not self:
            return f"No fault was found in {self.model_id!r}."
        return f"{len(self)} finding{'s' * (len(self) > 1)} in {self.model_id!r}:"
