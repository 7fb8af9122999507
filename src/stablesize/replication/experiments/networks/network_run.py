"""The parameters of one run of a network. Planning and simulating both import them.

``mean`` is the mean degree. In each step the share ``q`` of the link ends is lost, and ``turnover``
is the share of those whose own node exits. A relaxation time is the number of steps over which a
network forgets its initial state.
"""

from dataclasses import dataclass
from typing import Any, Literal

VariantName = Literal["plain", "clustering", "lifetime", "multigraph"]


@dataclass(frozen=True)
class NetworkRun:
    """One replicate of a network. ``burn_in`` and ``span`` are in relaxation times.

    ``clustering`` is the probability of seeking a new partner two or three links away. In the
    variant "lifetime" nodes exit at a fixed age, and in a "multigraph" two nodes may share several
    links.
    """

    mean: float
    turnover: float
    q: float
    nodes: int
    variant: VariantName
    clustering: float
    replicate: int
    burn_in: float
    span: float

    @property
    def keys(self) -> dict[str, Any]:
        """The grid point and the replicate, which name the run and give it its seed."""
        point = {"E": self.mean, "turnover": self.turnover, "q": self.q, "nodes": self.nodes}
        return point | {"variant": self.variant, "replicate": self.replicate}


@dataclass(frozen=True)
class Drawing:
    """A small network for Figure 5. Its run ends with the burn-in."""

    nodes: int
    mean: float
    turnover: float
    q: float
    burn_in: float

    @property
    def keys(self) -> dict[str, Any]:
        """The parameters that name the run and give it its seed."""
        return {"nodes": self.nodes, "mean": self.mean, "turnover": self.turnover, "q": self.q}
