"""A feed table as the events of a model."""

from __future__ import annotations

import os

from .. import _checks
from ..errors import InputError
from ..io.tables.cells import folded, time_unit
from ..io.tables.feeds import read_feed_periods
from ..io.tables.files import TableSource
from ..model import DefbaModel
from .events import Feed
from .network import freeze


def read_feeds(table: TableSource, model: DefbaModel, *, foreseen: bool = False) -> list[Feed]:
    """Turn a table of piecewise-constant feed rates into ``events``.

    Parameters
    ----------
    table : str, path or pandas.DataFrame
        A column ``time``, and either a column of rates for each species or the columns
        ``species`` and ``rate``; as CSV, TSV or xlsx, gzipped or not. A rate is in amount/time
        and holds until the next one for its species. With a column ``flow``, in L/time, the
        species' columns hold concentrations, or a column ``concentration`` stands for ``rate``.
    model : DefbaModel
        The species must be limited externals of it, and any units that the table states must
        be its units. Nothing is converted.
    foreseen : bool
        Whether a receding run sees the changes coming.

    Returns
    -------
    list of Feed
        One for each period with a rate or a flow above zero. Where several species come in one
        flow, the first has all of its volume.
    """
    labels = freeze(model).labels
    periods = read_feed_periods(table)
    name = os.fspath(table) if isinstance(table, str | os.PathLike) else "The feed table"
    units = {
        "time": time_unit(model.units.time) or model.units.time,
        "amount": folded(model.units.amount).replace("μ", "u"),
    }
    for kind, wanted in units.items():
        stated = periods.attrs.get(f"{kind}_unit")
        if stated and not wanted:
            _checks.warn(f"{name} is in {stated}; the model's unit of {kind} is taken to be so.")
        elif stated and stated != wanted:
            raise InputError(
                f"{name}: the unit of {kind} is {stated}, but the model's is "
                f"{getattr(model.units, kind)}. Convert the table."
            )
    try:
        for species in periods["species"].unique():
            labels.find_state(species, external=True)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    return [
        Feed(**period, foreseen=foreseen)
        for period in periods.to_dict("records")
        if period["rate"] or period.get("flow")
    ]
