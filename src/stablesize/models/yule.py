"""Preferential attachment in systems that only grow: Yule's urns and Barabási-Albert networks."""

import numpy as np
from numpy.typing import NDArray

from stablesize.base.arrays import Ints
from stablesize.base.jit import kernel
from stablesize.models.draws import State, below, seeded


@kernel
def _add_balls(state: State, owner: NDArray[np.int32], added: int) -> None:
    for ball in range(len(owner)):
        urn, place = divmod(ball, added + 1)
        owner[ball] = owner[below(state, ball)] if place else urn


def yule(urns: int, added: int, seed: int) -> Ints:
    """Urn sizes, when each new urn of one ball is followed by ``added`` balls placed ∝ size."""
    owner = np.empty(urns * (added + 1), dtype=np.int32)
    _add_balls(seeded(seed), owner, added)
    return np.bincount(owner)


@kernel
def _add_nodes(state: State, ends: NDArray[np.int32], links: int) -> None:
    filled = 0
    for node in range(links + 1):
        for other in range(node):
            ends[filled], ends[filled + 1] = node, other
            filled += 2
    node = links
    while filled < len(ends):
        node, before = node + 1, filled
        while filled < before + 2 * links:
            other, fresh = ends[below(state, before)], True
            for end in range(before + 1, filled, 2):
                fresh &= ends[end] != other
            if fresh:
                ends[filled], ends[filled + 1] = node, other
                filled += 2


def barabasi_albert(nodes: int, links: int, seed: int) -> NDArray[np.int32]:
    """The links of a simple graph, grown from a clique by nodes that bring ``links`` each."""
    ends = np.empty(links * (2 * nodes - links - 1), dtype=np.int32)
    _add_nodes(seeded(seed), ends, links)
    return ends.reshape(-1, 2)
