"""From mean size and turnover to the size distribution, with no simulation."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from stablesize import limits
from stablesize.arrays import Floats
from stablesize.display import Rows, Tabular, shown_fields
from stablesize.errors import StablesizeError, in_range, whole
from stablesize.theory.bounded import BoundedLaw
from stablesize.theory.cutoff import cutoff_law
from stablesize.theory.finite_network import FiniteNetwork
from stablesize.theory.finite_urns import FiniteUrns
from stablesize.theory.process import calibrate, critical_turnover
from stablesize.theory.reliability import network_warnings, urn_warnings
from stablesize.theory.stationary import StationaryLaw

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {
    "turnover": "turnover",
    "shrink": "shrink probability",
    "exit": "exit probability",
    "p1": "share of size 1",
    "C": "mean logarithm C",
    "alpha": "alpha (maximum entropy)",
    "beta": "beta (maximum entropy)",
    "tail_alpha": "alpha of the far tail",
    "tail_beta": "beta of the far tail",
    "critical_turnover": "critical turnover",
}
_OF_THE_LIMIT = ("tail_alpha", "tail_beta", "critical_turnover")


@dataclass(frozen=True, repr=False)
class _Distribution(Tabular):
    """What every prediction offers besides its numbers."""

    _law: StationaryLaw | BoundedLaw = field(repr=False)

    def pmf(self, k: ArrayLike) -> Floats:
        """P(n = k)."""
        return self._law.pmf(k)

    def cdf(self, k: ArrayLike) -> Floats:
        """P(n ≤ k)."""
        return self._law.cdf(k)

    def sf(self, k: ArrayLike) -> Floats:
        """P(n > k)."""
        return self._law.sf(k)

    def to_dict(self) -> dict[str, Any]:
        """The fields, under the keys of ``stablesize predict --json``."""
        return shown_fields(self)

    def plot(self, ax: "Axes | None" = None, kind: str = "pmf", **style: Any) -> "Axes":
        """Draw the law on ``ax``, or on the current axes, and return them.

        ``kind`` is "pmf" for the probability per size in logarithmic bins, or "sf" for the share
        of each size or more. The curve ends where one member in a million lies beyond it. Further
        keywords, such as ``color`` and ``label``, go to matplotlib.
        """
        from stablesize.inference import curves
        from stablesize.plotting.overlay import overlay

        curves.check_kind(kind)
        edges = curves.whole_edges(1e8)
        edges = edges[: np.count_nonzero(self.sf(edges - 1) > 1e-6) + 1]
        return overlay(ax, kind, style, line=(self._name(), curves.of_law(self, edges, kind)))

    def _members(self) -> str:
        data = self.to_dict()
        return "".join(f"{data[key]:,} {key}" for key in ("urns", "nodes") if data.get(key))

    def _name(self) -> str:
        return f"{self._members()}, approximate" if self._members() else "exact law"

    def _rows(self) -> Rows:
        data, members = self.to_dict(), self._members()
        if members:
            yield "system", f"{members}; this is an approximation, not the exact solution"
        for key, label in _LABELS.items():
            if (value := data[key]) is None:
                continue
            text = f"{value:.{4 if members else 8}g}"
            if math.isinf(value):
                text = "infinite: at the critical turnover the tail outruns every power"
            yield (
                label,
                text + " (for infinitely many urns)" * bool(members and key in _OF_THE_LIMIT),
            )
        if members:
            yield "typical largest size", f"{data['largest']:,}"
        yield from (("warning", warning) for warning in data.get("warnings", []))


@dataclass(frozen=True, repr=False)
class Prediction(_Distribution):
    """The exact stationary state of infinitely many urns.

    ``alpha`` and ``beta`` belong to the maximum-entropy law, a summary of the whole range.
    ``tail_alpha`` and ``tail_beta`` describe the far tail of the exact law, which `pmf`, `cdf`
    and `sf` evaluate.
    """

    mean: float
    turnover: float
    q: float
    shrink: float
    exit: float
    p1: float
    C: float
    alpha: float
    beta: float
    tail_alpha: float
    tail_beta: float
    critical_turnover: float


@dataclass(frozen=True, repr=False)
class FinitePrediction(_Distribution):
    """The approximate stationary state of ``urns`` urns, or of a network of ``nodes`` nodes.

    ``largest`` is the median of the largest size, and ``warnings`` say where the approximation is
    known to be poor. The far tail and the critical turnover are those of infinitely many urns.
    They and ``shrink`` are None for a network.
    """

    mean: float
    turnover: float
    q: float
    exit: float
    p1: float
    C: float
    alpha: float
    beta: float
    largest: int
    warnings: list[str]
    approximate: bool = True
    urns: int | None = None
    nodes: int | None = None
    shrink: float | None = None
    tail_alpha: float | None = None
    tail_beta: float | None = None
    critical_turnover: float | None = None


def _shape(law: StationaryLaw | BoundedLaw, mean: float) -> dict[str, Any]:
    summary = cutoff_law(mean, law.mean_log)
    numbers = {"p1": law.p1, "C": law.mean_log, "alpha": summary.alpha, "beta": summary.beta}
    return {"_law": law, "mean": mean, **numbers}


def _of_urns(
    mean: float, turnover: float | None, q: float, exit_rate: float | None, urns: int | None
) -> Prediction | FinitePrediction:
    process = calibrate(mean, turnover, q, exit_rate)
    limit, critical = StationaryLaw(process), critical_turnover(process.mean, process.q)
    turnover = process.turnover if turnover is None else float(turnover)
    rates: dict[str, Any] = {"turnover": turnover, "q": process.q, "critical_turnover": critical}
    rates |= {"shrink": process.shrink, "exit": process.exit}
    rates |= {"tail_alpha": limit.tail_alpha, "tail_beta": limit.tail_beta}
    if urns is None:
        return Prediction(**_shape(limit, process.mean), **rates)
    urns = whole("urns", urns, limits.FEWEST_MEMBERS, limits.URNS[1])
    if urns * process.mean > limits.BALLS:
        raise StablesizeError(f"urns × mean must be at most {limits.BALLS:g} balls")
    law = FiniteUrns(process, urns)
    warnings = urn_warnings(law, limit.mean_log)
    found = _shape(law, process.mean) | rates
    return FinitePrediction(**found, largest=law.largest, warnings=warnings, urns=urns)


def _of_network(
    mean: float, turnover: float | None, q: float, exit_rate: float | None, nodes: int
) -> FinitePrediction:
    nodes, q = whole("nodes", nodes, *limits.NODES), in_range("a network's q", q, *limits.NETWORK_Q)
    in_range(f"the mean degree of {nodes} nodes", mean, *limits.predicted_degree(nodes))
    if turnover is None and exit_rate is not None:
        turnover = in_range("a network's exit rate", exit_rate, 0, limits.NETWORK_TURNOVER * q) / q
    elif turnover is None or exit_rate is not None:
        raise StablesizeError("give either the turnover or the exit rate")
    turnover = float(in_range("a network's turnover", turnover, 0, limits.NETWORK_TURNOVER))
    law = FiniteNetwork(nodes, float(mean), turnover, q)
    warnings = network_warnings(nodes, mean, turnover, q)
    found = _shape(law, float(mean))
    found |= {"turnover": turnover, "q": float(q), "exit": turnover * q}
    return FinitePrediction(**found, largest=law.largest, warnings=warnings, nodes=nodes)


@overload
def predict(
    mean: float, turnover: float | None = ..., q: float = ..., *, exit_rate: float | None = ...
) -> Prediction: ...
@overload
def predict(
    mean: float,
    turnover: float | None = ...,
    q: float = ...,
    *,
    exit_rate: float | None = ...,
    urns: int | None = ...,
    nodes: int | None = ...,
) -> Prediction | FinitePrediction: ...
def predict(
    mean: float,
    turnover: float | None = None,
    q: float = 0.1,
    *,
    exit_rate: float | None = None,
    urns: int | None = None,
    nodes: int | None = None,
) -> Prediction | FinitePrediction:
    """Solve the process: from mean size and turnover to the size distribution.

    Parameters
    ----------
    mean
        The mean size E, or a network's mean degree.
    turnover
        μ, the share of all lost balls that leave with an urn that exits. It runs from 0 to 1, and
        for a network to 0.5.
    q
        The probability that a ball adds another in one step.
    exit_rate
        The probability that an urn exits in one step, in place of ``turnover``.
    urns, nodes
        The size of a finite system of urns, or of a network. Give at most one of them.

    Returns
    -------
    Prediction or FinitePrediction
        The exact law of infinitely many urns or, with ``urns`` or ``nodes``, an approximation.
        Both have ``alpha``, ``beta``, ``pmf``, ``cdf``, ``sf`` and ``plot``.

    Examples
    --------
    >>> from stablesize import predict
    >>> law = predict(mean=10, turnover=1)
    >>> print(f"{law.alpha:.3f} over the whole range, {law.tail_alpha:.3f} in the far tail")
    0.876 over the whole range, 1.105 in the far tail
    """
    if nodes is None:
        return _of_urns(mean, turnover, q, exit_rate, urns)
    if urns is not None:
        raise StablesizeError("give the number of urns or the number of nodes, not both")
    return _of_network(mean, turnover, q, exit_rate, nodes)
