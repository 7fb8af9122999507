"""The parameters of one run of urns. Planning and simulating both import them.

``mean`` is the mean size, ``q`` the probability that a ball attracts another, and ``turnover`` the
share of the lost balls that leave because their whole urn exits. A run discards its burn-in and is
averaged over its span. A relaxation time is the number of steps over which it forgets its start.
"""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class UrnRun:
    """One replicate of a system of urns. ``burn_in`` and ``span`` are in relaxation times."""

    mean: float
    turnover: float
    q: float
    urns: int
    replicate: int
    burn_in: float
    span: float

    @property
    def keys(self) -> dict[str, Any]:
        """The grid point and the replicate, which name the run and give it its seed."""
        point = {"E": self.mean, "turnover": self.turnover, "q": self.q, "urns": self.urns}
        return point | {"replicate": self.replicate}
