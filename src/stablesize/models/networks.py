"""The stable size process on a graph whose numbers of nodes and links never change.

The size of a node is its degree, and each link has two *ends*. In one iteration some ends are
rewired to other nodes, and some nodes exit, which breaks their links. Nodes without a link then
enter again with one, and new links restore the total. Partners are chosen in proportion to their
degree.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from stablesize.base import limits
from stablesize.base.arrays import Ints
from stablesize.base.errors import in_range, integer_in_range
from stablesize.models import link_set, network_kernel
from stablesize.models.draws import seeded
from stablesize.theory.process import calibrate

if TYPE_CHECKING:
    import networkx


_ACTIONS = ("add", "remove", "exit")


def _ring(nodes: int, links: int) -> network_kernel.Nodes:
    """Return the link ends of a ring lattice, in which degrees are nearly equal and none is 0.

    Entries 2i and 2i + 1 are the nodes of link i. The first lap of ``nodes`` links joins each node
    to the next, the second lap to the next but one, and so on.
    """
    link = np.arange(links, dtype=np.int32)
    place = link % nodes
    evens = (nodes + 1) // 2  # going round the even nodes first spreads a partial lap evenly
    node = np.where(place < evens, 2 * place, 2 * (place - evens) + 1)
    return np.column_stack([node, (node + 1 + link // nodes) % nodes]).ravel()


class Network:
    """A network in which a share ``q`` of the link ends is lost in each iteration.

    The share ``turnover`` of those ends is lost because their own node exits. Each takes the other
    end of its link with it, and rewiring makes up the rest. ``state`` holds every array that
    changes.

    The graph has no loops. Two nodes share at most one link, unless it is a ``multigraph``.

    ``mean`` is the mean degree. ``clustering`` is the probability that the partner for a rewired or
    restored link is sought two or three links away. A node exits with probability turnover·q in
    each iteration or, with ``fixed_lifetime``, at regular intervals of the inverse of that.
    ``relaxation`` is the number of iterations over which the network forgets its initial state.
    """

    counter_names: tuple[str, ...] = ("ends_of_exits", "ends_lost", "events")

    def __init__(
        self,
        nodes: int,
        mean: float,
        turnover: float,
        q: float,
        seed: int,
        clustering: float = 0.0,
        fixed_lifetime: bool = False,
        multigraph: bool = False,
    ) -> None:
        self.members = nodes = integer_in_range("nodes", nodes, *limits.NODES)
        in_range("mean", mean, *limits.mean_degree(nodes), f" for {nodes} nodes")
        limits.check_network_rates(turnover, q)
        in_range("clustering", clustering, 0, 1)
        exit_rate = float(turnover * q)
        lifetime = round(min(1 / exit_rate, 1e18)) if fixed_lifetime and exit_rate else 0
        # The probabilities of rewiring and exit, the lifetime (0 if not fixed), and the clustering.
        self._rates = (float((1 - 2 * turnover) * q), exit_rate, lifetime, float(clustering))
        # A node's degree moves like the size of an urn, so it relaxes like one.
        self.relaxation = calibrate(mean, turnover, q).relaxation

        ends = _ring(nodes, round(nodes * mean / 2))
        table = np.zeros(0, dtype=np.int64) if multigraph else link_set.empty_table(len(ends) // 2)
        self.state: dict[str, Any] = {
            "random": seeded(seed),
            "ends": ends,
            "degree": np.bincount(ends, minlength=nodes).astype(np.int32),
            "table": table,
            "tally": np.zeros(network_kernel.LOGGED + 1, dtype=np.int64),
        }
        self.state["tally"][network_kernel.LIVE] = len(ends)
        network_kernel.index_links(self.state["table"], ends)
        self._graph = network_kernel.Graph(
            **self.state,
            waiting=np.zeros(nodes, dtype=np.int32),
            leaving=np.zeros(nodes, dtype=bool),
            picks=np.zeros(2 * network_kernel.BATCH, dtype=np.int64),
            first_neighbour=np.zeros(nodes + 1 if clustering else 0, dtype=np.int64),
            neighbours=np.zeros(len(ends) if clustering else 0, dtype=np.int32),
            log=np.zeros((0, 3), dtype=np.int32),
        )

    def advance(self, steps: int) -> None:
        """Run ``steps`` iterations."""
        network_kernel.iterate(self._graph, steps, *self._rates)

    def changes(self, steps: int) -> Iterator[tuple[int, str, int, int]]:
        """Run ``steps`` iterations, and yield (step, action, node, node) for each change.

        The steps count from 1. The action is "add" or "remove" for the link between the two nodes,
        or "exit", for which both are the same node. So (1, "add", 4, 7) is a new link 4–7 in the
        first iteration. A rewiring is a removal followed by an addition.
        """
        log = np.empty((3 * len(self._graph.ends) + 3 * self.members, 3), dtype=np.int32)
        graph = self._graph._replace(log=log)
        for step in range(1, steps + 1):
            network_kernel.iterate(graph, 1, *self._rates)
            for action, a, b in log[: graph.tally[network_kernel.LOGGED]].tolist():
                yield step, _ACTIONS[action], a, b

    def edges(self) -> Ints:
        """Return the links, as an array with one row of two nodes for each."""
        return self._graph.ends.reshape(-1, 2).astype(np.int64)

    def to_networkx(self) -> "networkx.Graph":
        """Return the current graph as a networkx graph."""
        import networkx

        is_simple = len(self._graph.table) > 0
        graph = networkx.empty_graph(self.members, None if is_simple else networkx.MultiGraph)
        graph.add_edges_from(self.edges().tolist())
        return graph

    def frequencies(self) -> tuple[Ints, Ints]:
        """Return the degrees that occur, and the number of nodes with each."""
        counts = np.bincount(self._graph.degree)
        return np.flatnonzero(counts), counts[counts > 0]

    def counters(self) -> Ints:
        """Return the running totals of ends lost with their own node, all ends lost, and events.

        An event is a link that is added, rewired or broken. The first total over the second is the
        measured turnover.
        """
        return self._graph.tally[: network_kernel.EVENTS + 1].copy()
