"""The degrees of a network, as a sample."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stablesize.base.arrays import Ints
from stablesize.inference.samples.sample import LINES_KEPT, Kind, Sample, tabulate


def _first_repeats(links: Ints, loops: NDArray[np.bool_]) -> Ints:
    """Return the indices of the first `LINES_KEPT` rows that repeat an earlier link.

    ``links`` has an integer for each row that identifies its link, and ``loops`` marks the
    self-loops, which do not count. Most files have such rows early or not at all, so growing
    prefixes are searched.
    """
    rows = 1000
    while True:
        repeats = ~loops[:rows]
        repeats[np.unique(links[:rows], return_index=True)[1]] = False
        if repeats.sum() >= LINES_KEPT or rows >= len(links):
            return np.flatnonzero(repeats)[:LINES_KEPT]
        rows *= 30


def simple_degrees(
    ends: NDArray[Any],
    nodes: int,
    kind: Kind,
    direction: str | None = None,
    line_of: NDArray[Any] | None = None,
) -> tuple[Ints, Sample]:
    """Return the degrees of a simple graph, as an array by node number and as a sample.

    ``ends`` has a row of two node numbers for each link, among ``nodes`` nodes. Self-loops and
    repeated links are left out, and ``line_of`` gives each row's line in the file, to report them.
    Links are undirected, unless ``direction`` is "in" or "out".

    Nodes of degree 0 are left out of the sample, which counts them as zeros. ``kind`` is only
    recorded in the sample, and does not affect the degrees.
    """
    first, second = ends.T
    loops = first == second
    # Each link becomes one integer, with a node in each 32-bit half, so that a sort finds repeats.
    links = (first if direction else np.minimum(first, second)).astype(np.int64)
    links <<= 32
    links |= second if direction else np.maximum(first, second)
    ordered = links[~loops]
    ordered.sort()
    repeats = np.flatnonzero(ordered[1:] == ordered[:-1])
    distinct = np.delete(ordered, repeats) if len(repeats) else ordered
    degree = np.zeros(ends.max(initial=0) + 1, dtype=np.int64)
    if direction != "in":
        degree += np.bincount(distinct >> 32, minlength=len(degree))
    if direction != "out":
        degree += np.bincount(distinct & (2**32 - 1), minlength=len(degree))
    frequency = np.bincount(degree)
    frequency[0] = nodes - frequency[1:].sum()
    left_out = {"self_loops": int(loops.sum()), "repeated_edges": len(repeats)}
    lines = {}
    if line_of is not None and left_out["self_loops"]:
        lines["self_loops"] = line_of[loops][:LINES_KEPT].tolist()
    if line_of is not None and left_out["repeated_edges"]:
        lines["repeated_edges"] = line_of[_first_repeats(links, loops)].tolist()
    sample = tabulate(np.arange(float(len(frequency))), frequency.astype(float), left_out, lines)
    return degree, replace(sample, kind=kind)


def numbered_links(graph: Any) -> Ints:
    """Return the links of a networkx graph, as rows of two node numbers."""
    number: dict[Hashable, int] = {node: i for i, node in enumerate(graph)}
    ends = [(number[a], number[b]) for a, b in graph.edges()]
    return np.array(ends, dtype=np.int64).reshape(-1, 2)
