"""The steady states of a network, with no enzymes and no time."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from .program import Floats, Ints, LinearProgram
from .slice import Slice


def steady_states(piece: Slice, states: Ints, fluxes: Floats, trade: Floats) -> LinearProgram:
    """Return the balances of the metabolites and then of some states, with every variable closed.

    The variables are the fluxes, then a source and then a sink for each of the last balances.
    ``fluxes`` and ``trade`` are their sizes, and ``trade`` thus says how many balances have them.
    """
    balances = sparse.vstack([piece.network.balance @ piece.columns.net, piece.change[states]])
    sources = sparse.eye_array(balances.shape[0], len(trade), k=len(trade) - balances.shape[0])
    matrix = sparse.csr_array(sparse.hstack([balances, sources, -sources]))
    rows, columns = (np.zeros(size) for size in matrix.shape)
    scale = np.concatenate([fluxes, trade, trade])
    return LinearProgram(matrix, rows, rows, columns, columns, columns, scale)
