"""The links of a network, independent of the file format, and the degrees of its nodes.

The *degree* of a node is the number of other nodes to which it is linked. These degrees are the
sizes that are fitted. The in-degree counts only the links that end at the node, and the out-degree
only those that start there.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference.samples.degrees import simple_degrees
from stablesize.inference.samples.sample import LINES_KEPT, Kind, Sample
from stablesize.inputs.options import SHOWN, LabelledSize, ReadOptions, ReadReport


@dataclass(frozen=True)
class Links:
    """The links of a network that has ``nodes`` nodes.

    ``ends`` has a row of two node numbers for each link, and ``name`` returns the name of a node
    number. ``directed`` is None if the file does not say, and a ``mixed`` network has both directed
    and undirected links. In a ``bipartite`` network, each link goes from the first side to the
    second. ``lines`` has the line of each link in the file, and ``incomplete`` has the lines of the
    links that lack a node.
    """

    ends: NDArray[Any]
    nodes: int
    name: Callable[[int], str]
    directed: bool | None = None
    bipartite: bool = False
    lines: NDArray[Any] | None = None
    incomplete: Sequence[int] = ()
    mixed: bool = False

    def degrees(self, options: ReadOptions, report: ReadReport) -> Sample:
        """Return the sample of degrees that ``options`` asks for, and describe it in ``report``.

        ``options.degree`` is "in", "out", or None to ignore directions. In a bipartite network,
        "out" gives the degrees of the first side, and "in" those of the second. That is an error if
        some node occurs at both ends of links. Self-loops, repeated links and nodes of degree 0 are
        left out, and the nodes of highest degree are named in the report.
        """
        bipartite = self.bipartite or options.bipartite
        direction = options.degree
        if direction and self.mixed:
            raise _direction_error("only some of its links are directed")
        if direction and self.directed is False and not bipartite:
            raise _direction_error("it says that its links are undirected")
        if direction and bipartite and np.isin(*self.ends.T).any():
            raise _direction_error("it does not say on which side each node is")
        if self.mixed:
            report.warn("Some links are directed, but all were read as undirected.", "directed")
        elif self.directed and not direction and not bipartite:
            report.warn(
                "The file's links are directed, but were read as undirected. Pass "
                f"{spelled('degree', 'in')} or {spelled('degree', 'out')} to count one direction.",
                "directed",
                "degree",
            )
        kind: Kind = "directed" if self.directed or direction else "network"
        links = f"{len(self.ends):,} {'directed' if direction else 'undirected'} links"
        if bipartite:
            kind, links = "two-sided", f"{links} between two sides"
        report.measure = f"{direction}-degree" if direction else "degree"
        report.steps.append(links)
        degree, sample = simple_degrees(self.ends, self.nodes, kind, direction, self.lines)
        hubs = np.flatnonzero(degree >= sample.sizes[-SHOWN:].min(initial=np.inf))
        hubs = hubs[np.argsort(-degree[hubs], kind="stable")[:SHOWN]]
        report.largest = [
            LabelledSize(" ".join(self.name(hub).split())[:60], float(degree[hub]))
            for hub in hubs.tolist()
        ]
        if not self.incomplete:
            return sample
        left_out = sample.left_out | {"missing": len(self.incomplete)}
        lines = sample.lines | {"missing": list(self.incomplete[:LINES_KEPT])}
        return replace(sample, left_out=left_out, lines=lines)


def _direction_error(cause: str) -> StablesizeError:
    """Return the error for a network that has no in-degrees or out-degrees."""
    return StablesizeError(f"{cause}, so leave out {spelled('degree')}", "bad_option", "degree")
