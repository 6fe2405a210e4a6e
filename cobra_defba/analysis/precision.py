"""The options of an analysis that rests on the optimum itself."""

from __future__ import annotations

from typing import Any

from ..errors import InputError

# Duals and ranges are far less accurate than the objective, so a run's usual gap is too wide.
_GAP = 1e-6


def precise(options: dict[str, Any], analysis: str) -> dict[str, Any]:
    """Return the options of deFBA with a narrow gap, unless they give one."""
    if options.get("quick"):
        raise InputError(
            f"{analysis} needs a proven optimum, which a quick run does not give. Leave out "
            "quick; to save time, take a longer step."
        )
    return options | {"gap": _GAP} if options.get("gap") is None else options
