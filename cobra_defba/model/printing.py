"""How a model and its species show themselves in a notebook."""

from __future__ import annotations

import html
from collections.abc import Mapping
from typing import Any


def html_table(facts: Mapping[str, Any]) -> str:
    """Return labelled values as a table in which they stay text."""
    rows = "".join(
        f"<tr><th>{label}</th><td>{html.escape(str(value))}</td></tr>"
        for label, value in facts.items()
    )
    return f"<table>{rows}</table>"
