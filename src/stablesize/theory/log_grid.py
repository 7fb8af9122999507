"""Piecewise Chebyshev interpolation, to evaluate a smooth function at very many sizes.

To use it, make a `LogGrid` of the sizes, evaluate the function at its ``nodes``, and pass those
values to `LogGrid.interpolate`. The function must be smooth in the logarithm of the size n.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from stablesize.base.arrays import Floats

# Pieces of this width in ln n, each with this many nodes, give eleven digits.
_PIECE_WIDTH = 2.5
_PIECE_NODES = 16
_CHEBYSHEV_NODES = chebyshev.chebpts1(_PIECE_NODES)  # between −1 and 1
# This matrix takes a function's values at those nodes to its Chebyshev coefficients.
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_CHEBYSHEV_NODES, _PIECE_NODES - 1))


class _Piece(NamedTuple):
    """A run of sizes over which one polynomial interpolates.

    ``rows`` picks them from all the sizes. ``basis[i, j]`` is the Chebyshev polynomial j at the
    piece's size i, with ln n mapped onto the range from −1 to 1. ``nodes`` are in units of size.
    """

    rows: slice
    basis: Floats
    nodes: Floats


def _piece(sizes: Floats, rows: slice) -> _Piece:
    """Return the piece that covers ``sizes[rows]``."""
    smallest = sizes[rows.start]
    log_ratios = np.log1p((sizes[rows] - smallest) / smallest)  # ln(n/smallest), to all digits
    half_width = log_ratios[-1] / 2
    basis = chebyshev.chebvander(log_ratios / half_width - 1, _PIECE_NODES - 1)
    nodes = smallest * np.exp(half_width * (1 + _CHEBYSHEV_NODES))
    return _Piece(rows, basis, nodes)


class LogGrid:
    """Piecewise Chebyshev interpolation in ln n, for distinct ``sizes`` in increasing order.

    ``nodes`` are where the function is needed. The nodes of each piece come first. Where there are
    too few sizes for interpolation to save work, each size is its own node, and those come last.
    """

    def __init__(self, sizes: Floats) -> None:
        logs = np.log(sizes)
        # The edges end beyond the last size.
        log_edges = np.arange(0, logs[-1] + 1.5 * _PIECE_WIDTH, _PIECE_WIDTH)
        first_rows = np.searchsorted(logs, log_edges).tolist()
        self._pieces = [
            _piece(sizes, slice(start, stop))
            for start, stop in pairwise(first_rows)
            if stop - start > _PIECE_NODES
        ]
        self._is_own_node = np.ones(len(sizes), dtype=bool)
        for piece in self._pieces:
            self._is_own_node[piece.rows] = False
        piece_nodes = [piece.nodes for piece in self._pieces]
        self.nodes: Floats = np.concatenate([*piece_nodes, sizes[self._is_own_node]])

    def interpolate(self, at_nodes: Floats) -> Floats:
        """Return the function at the sizes, from its values at the nodes."""
        values = np.empty(len(self._is_own_node))
        start = 0
        for piece in self._pieces:
            coefficients = _TO_COEFFICIENTS @ at_nodes[start : start + _PIECE_NODES]
            values[piece.rows] = piece.basis @ coefficients
            start += _PIECE_NODES
        values[self._is_own_node] = at_nodes[start:]
        return values

    def node_weights(self, weights: Floats) -> Floats:
        """Return weights for the nodes that give the same sums as ``weights`` do for the sizes.

        `interpolate` is a linear map, and this is its transpose.
        """
        of_pieces = [weights[piece.rows] @ piece.basis @ _TO_COEFFICIENTS for piece in self._pieces]
        return np.concatenate([*of_pieces, weights[self._is_own_node]])
