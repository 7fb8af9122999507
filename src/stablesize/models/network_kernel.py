"""One iteration of the network process, on a flat list of link ends.

The numbers of nodes and links are the same after every iteration, which has four steps. Some link
ends are *rewired*, or moved to other nodes. Some nodes *exit*, which breaks all their links. Each
node without a link *enters* again with one link. Last, new links *restore* the total. The kernels
change the `Graph` ``g`` in place.

``g.ends`` holds the node at each end. Ends 2i and 2i+1 make link i, so ``end ^ 1`` is the other end
of the same link, and a uniform end is a node chosen in proportion to its degree. The *live* ends,
those of the links that exist at the moment, come first.

A large network is bound by memory latency. Events, the changes of single links, therefore run in
batches: their first picks are drawn ahead, and the memory that they will touch is requested before
any of them runs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stablesize.base.arrays import Ints
from stablesize.base.jit import inline, kernel
from stablesize.models import link_set
from stablesize.models.draws import State, below, binomial, failures, uniform
from stablesize.models.link_set import prefetch

Nodes = NDArray[np.int32]
BATCH = 32
_MAX_TRIES = 64  # a rewiring that finds no new partner in so many picks leaves its link alone
# The entries of ``tally``. The first four are running totals: link ends lost with their own node,
# all link ends lost, link events, and iterations. LIVE is the number of ``ends`` in use, WAITING
# that of nodes without a link, TAKEN that of ends which such nodes took over in the last iteration,
# and LOGGED that of the rows of ``log`` in use.
OWN_ENDS, LOST_ENDS, EVENTS, STEP, LIVE, WAITING, TAKEN, LOGGED = range(8)
ADD, REMOVE, EXIT = range(3)


class Graph(NamedTuple):
    """The arrays of a network. Those down to ``tally`` are its state; the rest is scratch."""

    random: State
    ends: Nodes
    degree: Nodes
    table: Ints  # the hash set of links, which prevents a second link between two nodes
    tally: Ints
    waiting: Nodes  # nodes without a link
    leaving: NDArray[np.bool_]  # whether each node exits in this iteration
    picks: Ints  # indices of ``ends``, drawn ahead for a batch
    first_neighbour: Ints  # with ``neighbours``, adjacency lists; only for clustering
    neighbours: Nodes
    log: Nodes  # rows of (action, node, node); without rows, nothing is logged


@inline
def _log(g: Graph, action: int, a: int, b: int) -> None:
    """Append a row to the log, if there is one."""
    if len(g.log):
        row = g.tally[LOGGED]
        g.log[row, 0], g.log[row, 1], g.log[row, 2] = action, a, b
        g.tally[LOGGED] += 1


@inline
def _lose_end(g: Graph, node: int) -> None:
    """Lower the degree of ``node``, and add it to the waiting nodes if it has no link left."""
    g.degree[node] -= 1
    g.tally[LOST_ENDS] += 1
    if g.degree[node] == 0:
        g.waiting[g.tally[WAITING]] = node
        g.tally[WAITING] += 1


@inline
def _append_link(g: Graph, a: int, b: int) -> None:
    """Append the link a–b to the live ends. The link is in the table already."""
    live = g.tally[LIVE]
    g.ends[live], g.ends[live + 1] = a, b
    g.degree[a] += 1
    g.degree[b] += 1
    g.tally[LIVE] += 2
    g.tally[EVENTS] += 1
    _log(g, ADD, a, b)


@inline
def _move_end(g: Graph, end: int, node: int) -> None:
    """Move ``end`` to ``node``. The new link is in the table already."""
    stays, old = g.ends[end ^ 1], g.ends[end]
    link_set.remove(g.table, stays, old)
    g.ends[end] = node
    g.degree[node] += 1
    g.tally[EVENTS] += 1
    _lose_end(g, old)
    _log(g, REMOVE, stays, old)
    _log(g, ADD, stays, node)


@kernel
def index_links(table: Ints, ends: Nodes) -> None:
    """Enter every link into ``table``."""
    for end in range(0, len(ends), 2):
        link_set.insert(table, ends[end], ends[end + 1])


@kernel
def _list_neighbours(g: Graph) -> None:
    """Rebuild the adjacency lists from the live links, in compressed sparse row form.

    The neighbours of node i are then ``neighbours[first_neighbour[i]:first_neighbour[i + 1]]``.
    """
    total = 0
    for node in range(len(g.degree)):
        total += g.degree[node]
        g.first_neighbour[node] = total
    g.first_neighbour[len(g.degree)] = total
    for end in range(g.tally[LIVE]):
        g.first_neighbour[g.ends[end]] -= 1
        g.neighbours[g.first_neighbour[g.ends[end]]] = g.ends[end ^ 1]


@inline
def _partner(g: Graph, node: int, end: int, clustering: float) -> int:
    """Return a candidate for a new link of ``node``, which is normally the node of ``end``.

    With probability ``clustering`` it is instead the end of a random walk of 2 or 3 links from
    ``node``. If that node has lost all its links, the result is ``node``, which callers reject. The
    walk uses the links as they were at the last `_list_neighbours`.
    """
    if clustering > 0 and uniform(g.random) < clustering:
        near = node
        for _ in range(2 + below(g.random, 2)):
            first = g.first_neighbour[near]
            near = g.neighbours[first + below(g.random, g.first_neighbour[near + 1] - first)]
        return near if g.degree[near] else node
    return g.ends[end]


@inline
def _draw_picks(g: Graph, events: int, growth: int) -> None:
    """Draw two ends for each event into ``picks``, if each event adds ``growth`` ends.

    The picks of event i are at 2i and 2i + 1. They may be ends that the earlier events of the batch
    have yet to add.
    """
    for i in range(2 * events):
        g.picks[i] = below(g.random, g.tally[LIVE] + growth * (i >> 1))
        prefetch(g.ends, g.picks[i])


@inline
def _prefetch_link(g: Graph, a: int, b: int) -> None:
    """Start loading the memory that a change of the link a–b will touch."""
    link_set.prefetch_link(g.table, a, b)
    prefetch(g.degree, a)
    prefetch(g.degree, b)


@kernel
def _rewire(g: Graph, count: int, clustering: float) -> None:
    """Move ``count`` random link ends, each to a node that `_partner` proposes.

    A proposal that would make a loop, or a link that the table holds already, is drawn again. A
    negative ``count`` moves nothing.
    """
    for done in range(0, count, BATCH):
        events = min(BATCH, count - done)
        _draw_picks(g, events, 0)
        for i in range(events):
            stays = g.ends[g.picks[2 * i] ^ 1]
            _prefetch_link(g, stays, g.ends[g.picks[2 * i]])
            _prefetch_link(g, stays, g.ends[g.picks[2 * i + 1]])
        for i in range(events):
            end, pick = g.picks[2 * i], g.picks[2 * i + 1]
            for _ in range(_MAX_TRIES):
                node = _partner(g, g.ends[end ^ 1], pick, clustering)
                if link_set.insert(g.table, g.ends[end ^ 1], node):
                    _move_end(g, end, node)
                    break
                pick = below(g.random, g.tally[LIVE])


@kernel
def _exit(g: Graph, rate: float, lifetime: int) -> None:
    """Let nodes exit, and remove their links.

    Each node exits with probability ``rate`` or, if ``lifetime`` is not 0, once in that many
    iterations. It keeps its number, and waits to enter again as a new node. With a lifetime, the
    nodes take turns by their number modulo ``lifetime``. All ends must be live at the start.
    """
    log_stay = np.log1p(-rate)
    # `failures` draws the geometric number of nodes to skip before the next one that exits.
    node = g.tally[STEP] % lifetime if lifetime else failures(g.random, log_stay)
    while node < len(g.degree):
        g.leaving[node] = True
        g.tally[OWN_ENDS] += g.degree[node]
        _log(g, EXIT, node, node)
        node += lifetime if lifetime else 1 + failures(g.random, log_stay)
    ends, live = g.ends, len(g.ends)
    for end in range(live - 2, -1, -2):  # broken links gather at the back
        a, b = ends[end], ends[end + 1]
        if g.leaving[a] | g.leaving[b]:
            live -= 2
            ends[end], ends[end + 1] = ends[live], ends[live + 1]
            ends[live], ends[live + 1] = a, b
    for end in range(live, len(ends), 2):
        ahead = min(end + BATCH, len(ends) - 2)
        _prefetch_link(g, ends[ahead], ends[ahead + 1])
        link_set.remove(g.table, ends[end], ends[end + 1])
        _lose_end(g, ends[end])
        _lose_end(g, ends[end + 1])
        _log(g, REMOVE, ends[end], ends[end + 1])
    g.tally[EVENTS] += (len(ends) - live) // 2
    g.tally[LIVE] = live
    for node in range(len(g.leaving)):
        g.leaving[node] = False


@kernel
def _enter(g: Graph) -> None:
    """Give each waiting node one link, to a node chosen in proportion to its degree.

    New links are made until the total is reached. After that, a waiting node takes over the end of
    an existing link from a node that has another link.
    """
    left = g.tally[WAITING]
    if g.tally[LIVE] == 0:  # every link broke, so there is no degree to choose by
        left -= 2
        link_set.insert(g.table, g.waiting[left], g.waiting[left + 1])
        _append_link(g, g.waiting[left], g.waiting[left + 1])
    while left and g.tally[LIVE] < len(g.ends):
        events = min(BATCH, left, (len(g.ends) - g.tally[LIVE]) // 2)
        _draw_picks(g, events, 2)
        left -= events
        for i in range(events):
            _prefetch_link(g, g.waiting[left + i], g.ends[g.picks[2 * i]])
        for i in range(events):
            link_set.insert(g.table, g.waiting[left + i], g.ends[g.picks[2 * i]])
            _append_link(g, g.waiting[left + i], g.ends[g.picks[2 * i]])
    g.tally[TAKEN] = left
    while left:
        events = min(BATCH, left)
        _draw_picks(g, events, 0)
        for i in range(events):
            stays = g.ends[g.picks[i] ^ 1]
            _prefetch_link(g, stays, g.ends[g.picks[i]])
        for i in range(events):
            end = g.picks[i]
            if g.degree[g.ends[end]] > 1:
                left -= 1
                link_set.insert(g.table, g.ends[end ^ 1], g.waiting[left])
                _move_end(g, end, g.waiting[left])
    g.tally[WAITING] = 0


@kernel
def _restore(g: Graph, clustering: float) -> None:
    """Add links until their total is reached, between nodes chosen in proportion to degree.

    With ``clustering``, `_partner` may choose the second node near the first.
    """
    while g.tally[LIVE] < len(g.ends):
        events = min(BATCH, (len(g.ends) - g.tally[LIVE]) // 2)
        _draw_picks(g, events, 2)
        for i in range(events):
            _prefetch_link(g, g.ends[g.picks[2 * i]], g.ends[g.picks[2 * i + 1]])
        for i in range(events):
            first, second = g.picks[2 * i], g.picks[2 * i + 1]
            tries = 0
            while True:
                tries += 1  # all near pairs may be linked already, so give up on them in the end
                node = _partner(g, g.ends[first], second, clustering if tries < _MAX_TRIES else 0.0)
                if link_set.insert(g.table, g.ends[first], node):
                    break
                first, second = below(g.random, g.tally[LIVE]), below(g.random, g.tally[LIVE])
            _append_link(g, g.ends[first], node)


@kernel
def iterate(
    g: Graph, steps: int, rewiring: float, exit_rate: float, lifetime: int, clustering: float
) -> None:
    """Run ``steps`` iterations, each of rewiring, exit, entry and restoring the links.

    ``rewiring`` is the probability that an end moves, and ``exit_rate`` that a node exits. If
    ``lifetime`` is not 0, each node exits once in that many iterations instead, provided that
    ``exit_rate`` is positive. ``clustering`` is the probability that a partner is sought two or
    three links away.

    Ends that isolated nodes took over count towards the rewirings of the next iteration. The log
    keeps only the last iteration.
    """
    for _ in range(steps):
        g.tally[LOGGED] = 0
        if clustering > 0 and rewiring > 0:
            _list_neighbours(g)
        _rewire(g, binomial(g.random, len(g.ends), rewiring) - g.tally[TAKEN], clustering)
        if exit_rate > 0:
            _exit(g, exit_rate, lifetime)
        _enter(g)
        if clustering > 0 and exit_rate > 0:
            _list_neighbours(g)
        _restore(g, clustering)
        g.tally[STEP] += 1
