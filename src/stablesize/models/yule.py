"""Preferential attachment in systems that only grow: Yule's urns and Barabási-Albert networks.

Preferential attachment means that a new ball or link goes to an urn or node with a probability
proportional to its size, which is its number of balls or links. Choosing a uniformly random earlier
ball, or link end, does exactly that.
"""

import numpy as np
from numpy.typing import NDArray

from stablesize.base.arrays import Ints
from stablesize.base.jit import kernel
from stablesize.models.draws import State, below, seeded


@kernel
def _add_balls(state: State, owner: NDArray[np.int32], added: int) -> None:
    """Fill ``owner`` with the urn of each ball.

    One ball starts a new urn, and the next ``added`` each join the urn of a random earlier ball.
    """
    for ball in range(len(owner)):
        urn, place = divmod(ball, added + 1)
        owner[ball] = owner[below(state, ball)] if place else urn


def yule(urns: int, added: int, seed: int) -> Ints:
    """Return the sizes of Yule's urns: after each new urn, ``added`` balls are placed ∝ size."""
    owner = np.empty(urns * (added + 1), dtype=np.int32)
    _add_balls(seeded(seed), owner, added)
    return np.bincount(owner)


@kernel
def _add_nodes(state: State, ends: NDArray[np.int32], links: int) -> None:
    """Fill ``ends`` with the links of a Barabási-Albert network, two entries for each.

    The first ``links`` + 1 nodes form a clique. Each later node links to ``links`` distinct nodes,
    which are those of random earlier link ends.
    """
    filled = 0
    for node in range(links + 1):
        for other in range(node):
            ends[filled], ends[filled + 1] = node, other
            filled += 2
    node = links
    while filled < len(ends):
        node, before = node + 1, filled
        while filled < before + 2 * links:
            other, is_new = ends[below(state, before)], True
            for end in range(before + 1, filled, 2):
                is_new &= ends[end] != other
            if is_new:
                ends[filled], ends[filled + 1] = node, other
                filled += 2


def barabasi_albert(nodes: int, links: int, seed: int) -> NDArray[np.int32]:
    """Return the links of a Barabási-Albert network, in which each new node has ``links`` links.

    The result has a row of two nodes for each link.
    """
    ends = np.empty(links * (2 * nodes - links - 1), dtype=np.int32)
    _add_nodes(seeded(seed), ends, links)
    return ends.reshape(-1, 2)
