"""Benchmarks of the network simulators. The baselines are networkx and igraph."""

import random
import time
from collections.abc import Iterator

import igraph
import networkx
import numpy as np

from benchmarks.measuring import Row, duration, memory, ratio, seconds
from stablesize.models.networks import Network
from stablesize.models.yule import barabasi_albert

MEAN, TURNOVER, Q = 6, 0.25, 0.1


def networkx_step(graph: networkx.Graph, ends: list[int], source: random.Random) -> int:
    """Run one iteration on a networkx graph, and return the number of link events.

    ``ends`` lists the two nodes of each link in turn, so a uniform choice from it picks a node in
    proportion to its degree. The other end of the link at index i is at i ^ 1.
    """
    total, events, waiting = len(ends), 0, []

    def pick() -> int:
        return int(source.random() * len(ends))

    def move(end: int, node: int) -> None:
        graph.remove_edge(ends[end ^ 1], ends[end])
        graph.add_edge(ends[end ^ 1], node)
        if not graph[ends[end]]:
            waiting.append(ends[end])
        ends[end] = node

    for _ in range(round((1 - 2 * TURNOVER) * Q * total)):
        end, node = pick(), ends[pick()]
        while node == ends[end ^ 1] or graph.has_edge(ends[end ^ 1], node):
            node = ends[pick()]
        move(end, node)
        events += 1
    leaving = set(source.sample(range(len(graph)), round(TURNOVER * Q * len(graph))))
    kept: list[int] = []
    for link in zip(ends[::2], ends[1::2], strict=True):
        if link[0] in leaving or link[1] in leaving:
            graph.remove_edge(*link)
            waiting += [node for node in link if not graph[node]]
            events += 1
        else:
            kept += link
    ends[:] = kept
    while waiting or len(ends) < total:
        a, b = waiting.pop() if waiting else ends[pick()], ends[pick()]
        if a != b and not graph.has_edge(a, b):
            graph.add_edge(a, b)
            ends += (a, b)
            events += 1
    return events


def _per_event(nodes: int) -> tuple[Network, float]:
    """Return a stationary network of this many nodes, and the time of one link event in it."""
    network = Network(nodes, MEAN, TURNOVER, Q, seed=1)
    network.advance(int(3 * network.relaxation))
    steps, before = 2 * 10**6 // nodes, network.counters()[2]
    each = seconds(lambda: network.advance(steps), 9, warm=False)
    return network, each.per((network.counters()[2] - before) / 9)


def _per_random_read(network: Network) -> float:
    """Return the time of one random read from an array as large as the network's state."""
    cells = np.ones(sum(array.nbytes for array in network.state.values()) // 8)
    places = np.random.default_rng(1).integers(len(cells), size=2 * 10**6)
    return seconds(lambda: cells.take(places), 9) / len(places)


def rows() -> Iterator[Row]:
    """Yield the time per link event, the peak memory, and the time of Barabási-Albert growth."""
    (small, small_time), (large, large_time) = _per_event(10**5), _per_event(10**6)
    growth, cache = large_time / small_time, _per_random_read(large) / _per_random_read(small)
    yield Row(
        "Link event, 10^5 → 10^6 nodes",
        f"{duration(small_time)} → {duration(large_time)}",
        f"random reads: {cache:.1f}× slower",
        f"{growth:.1f}× slower",
    )
    graph, ends = large.to_networkx(), large.edges().ravel().tolist()
    started = time.perf_counter()
    events = networkx_step(graph, ends, random.Random(1))
    theirs = (time.perf_counter() - started) / events
    yield ratio("Link event, 10^6 nodes", large_time, theirs, " (networkx)")
    del graph, ends
    yield memory(
        "10^6 nodes, whole process", "network --nodes 1e6 --mean 6 --turnover 0.25 --burn-in 20"
    )
    ours = seconds(lambda: barabasi_albert(10**6, 3, seed=1))
    theirs = seconds(lambda: igraph.Graph.Barabasi(10**6, 3), 3, warm=False)
    yield ratio("Barabási-Albert, 10^6 nodes, m = 3", ours, theirs, " (igraph)")
