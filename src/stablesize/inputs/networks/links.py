"""The links of a network, as any format gives them, and their degrees."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference.samples.degrees import simple_degrees
from stablesize.inference.samples.sample import LINES_KEPT, Kind, Sample
from stablesize.inputs.options import SHOWN, Item, ReadOptions, ReadReport


@dataclass(frozen=True)
class Links:
    """Rows of two node numbers, among ``nodes`` nodes that ``name`` gives their names.

    ``directed`` is None where the file does not say, and a ``mixed`` network has undirected links
    too. In a ``two_sided`` network, each link goes from the first side to the second.
    ``incomplete`` has the lines of links that lack a node.
    """

    ends: NDArray[Any]
    nodes: int
    name: Callable[[int], str]
    directed: bool | None = None
    two_sided: bool = False
    lines: NDArray[Any] | None = None
    incomplete: Sequence[int] = ()
    mixed: bool = False

    def degrees(self, options: ReadOptions, report: ReadReport) -> Sample:
        """The degrees that ``options`` asks for."""
        two_sided, direction = self.two_sided or options.bipartite, options.degree
        if direction and self.mixed:
            raise _no_direction("only some of its links are directed")
        if direction and self.directed is False and not two_sided:
            raise _no_direction("it says that its links are undirected")
        if direction and two_sided and np.isin(*self.ends.T).any():
            raise _no_direction("it does not say on which side each node is")
        if self.mixed:
            report.warn("Some links are directed, but all were taken as undirected.", "directed")
        elif self.directed and not direction and not two_sided:
            report.warn(
                "The file's links are directed, and were taken as undirected. Pass "
                f"{spelled('degree', 'in')} or {spelled('degree', 'out')} to count one direction.",
                "directed",
                "degree",
            )
        kind: Kind = "directed" if self.directed or direction else "network"
        links = f"{len(self.ends):,} {'directed' if direction else 'undirected'} links"
        if two_sided:
            kind, links = "two-sided", f"{links} between two sides"
        report.measure = f"{direction}-degree" if direction else "degree"
        report.steps.append(links)
        degree, sample = simple_degrees(self.ends, self.nodes, kind, direction, self.lines)
        hubs = np.flatnonzero(degree >= sample.sizes[-SHOWN:].min(initial=np.inf))
        hubs = hubs[np.argsort(-degree[hubs], kind="stable")[:SHOWN]]
        report.largest = [
            Item(" ".join(self.name(hub).split())[:60], float(degree[hub])) for hub in hubs.tolist()
        ]
        if not self.incomplete:
            return sample
        left_out = sample.left_out | {"missing": len(self.incomplete)}
        lines = sample.lines | {"missing": list(self.incomplete[:LINES_KEPT])}
        return replace(sample, left_out=left_out, lines=lines)


def _no_direction(cause: str) -> StablesizeError:
    return StablesizeError(f"{cause}, so leave out {spelled('degree')}", "bad_option", "degree")
