"""A smooth function of the size, found at a few nodes and not at each of a million sizes."""

import numpy as np
from numpy.polynomial import chebyshev

from stablesize.base.arrays import Floats

_ORDER, _WIDTH = 16, 2.5  # the nodes of a piece, and its width in ln n; they give eleven digits
_NODES = chebyshev.chebpts1(_ORDER)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDER - 1))


class LogGrid:
    """Chebyshev's interpolation in ln n, piece by piece, for distinct ``sizes`` in rising order.

    ``nodes`` are where the function is needed. In a piece with few sizes they are those sizes.
    """

    def __init__(self, sizes: Floats) -> None:
        logs = np.log(sizes)
        edges = np.searchsorted(logs, np.arange(0, logs[-1] + 1.5 * _WIDTH, _WIDTH))
        crowded = np.flatnonzero(np.diff(edges) > _ORDER)
        self._pieces = [slice(edges[i], edges[i + 1]) for i in crowded]
        self._is_node = np.ones(len(sizes), dtype=bool)
        self._polynomials, nodes = [], []
        for piece in self._pieces:
            self._is_node[piece] = False
            least = sizes[piece.start]
            offsets = np.log1p((sizes[piece] - least) / least)
            half = offsets[-1] / 2
            self._polynomials.append(chebyshev.chebvander(offsets / half - 1, _ORDER - 1))
            nodes.append(least * np.exp(half * (1 + _NODES)))
        self.nodes: Floats = np.concatenate([*nodes, sizes[self._is_node]])

    def interpolate(self, at_nodes: Floats) -> Floats:
        """The function at the sizes."""
        values = np.empty(len(self._is_node))
        for i, (piece, polynomials) in enumerate(zip(self._pieces, self._polynomials, strict=True)):
            own = at_nodes[i * _ORDER : (i + 1) * _ORDER]
            values[piece] = polynomials @ (_TO_COEFFICIENTS @ own)
        values[self._is_node] = at_nodes[len(self._pieces) * _ORDER :]
        return values

    def node_weights(self, weights: Floats) -> Floats:
        """Weights for the nodes that give the same sums as ``weights`` do for the sizes."""
        moved = [
            weights[piece] @ polynomials @ _TO_COEFFICIENTS
            for piece, polynomials in zip(self._pieces, self._polynomials, strict=True)
        ]
        return np.concatenate([*moved, weights[self._is_node]])
