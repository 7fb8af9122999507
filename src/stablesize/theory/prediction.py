"""From mean size and turnover to the size distribution, with no simulation."""

from dataclasses import dataclass, field, fields
from typing import Any, overload

from numpy.typing import ArrayLike

from stablesize import limits
from stablesize.arrays import Floats
from stablesize.errors import StablesizeError, in_range, whole
from stablesize.theory.bounded import BoundedLaw
from stablesize.theory.cutoff import cutoff_law
from stablesize.theory.finite_network import FiniteNetwork
from stablesize.theory.finite_urns import FiniteUrns
from stablesize.theory.process import calibrate, critical_turnover
from stablesize.theory.stationary import StationaryLaw


@dataclass(frozen=True)
class _Distribution:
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
        return {f.name: getattr(self, f.name) for f in fields(self) if f.repr}


@dataclass(frozen=True)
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


@dataclass(frozen=True)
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
    law, warnings = FiniteUrns(process, urns), []
    if turnover > critical and process.mean >= urns / 10:
        warnings.append(
            "The mean size is a tenth of the number of urns or more, so one urn often holds most "
            "of the balls. C can be up to 20% too high, and the share of size 1 a third too low."
        )
    if turnover * process.q >= 0.3:
        warnings.append(
            "With q × turnover at 0.3 or more, growth often cannot make up for an exit in one "
            "step. C can be 5% to 25% too high, and the tail wrong by a factor of 3."
        )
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
    law, warnings = FiniteNetwork(nodes, float(mean), turnover, q), []
    if nodes < 100 or mean > nodes / 10:
        warnings.append(
            "The network has under 100 nodes, or links more than a tenth of its pairs. C can be "
            "4% too low, the share of degree 1 far too high, and the tail wrong by a factor of 3."
        )
    if turnover * q >= 0.15:
        warnings.append(
            "With q × turnover at 0.15 or more, much of the network changes in one step. C can be "
            "2% to 5% too low, or more at a large mean degree."
        )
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
    """Solve the process with mean size ``mean``, given its turnover or its exit rate.

    The solution is exact, for infinitely many urns. With ``urns`` it is an approximation for that
    many, and with ``nodes`` one for the degrees of a network.
    """
    if nodes is None:
        return _of_urns(mean, turnover, q, exit_rate, urns)
    if urns is not None:
        raise StablesizeError("give the number of urns or the number of nodes, not both")
    return _of_network(mean, turnover, q, exit_rate, nodes)
