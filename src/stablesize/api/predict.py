"""`predict`: from mean size and turnover to the size distribution, with no simulation."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base import limits
from stablesize.base.arrays import Floats
from stablesize.base.display import LabelledRows, Tabular, parameters_label, shown_fields
from stablesize.base.errors import StablesizeError, in_range, integer_in_range
from stablesize.inference.samples import curves
from stablesize.theory.bounded import BoundedDistribution
from stablesize.theory.cutoff import describe_distribution
from stablesize.theory.finite_network import FiniteNetwork
from stablesize.theory.finite_urns import FiniteUrns
from stablesize.theory.inverse_draws import inverse_draws
from stablesize.theory.method_variants import CorrectedDistribution, Measured, solve_corrected
from stablesize.theory.process import calibrate, critical_turnover
from stablesize.theory.reliability import network_warnings, urn_warnings
from stablesize.theory.size_distribution import Seed
from stablesize.theory.stationary import StationaryDistribution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LABELS = {
    "turnover": "turnover",
    "shrink": "shrink probability",
    "exit": "exit probability",
    "p1": "share of size 1",
    "C": "mean logarithm C",
    "alpha": "alpha (maximum entropy)",
    "beta": "beta (maximum entropy)",
    "C_corr": "C corrected by Eq. (7)",
    "corrected_alpha": "alpha (corrected)",
    "corrected_beta": "beta (corrected)",
    "tail_alpha": "alpha of the far tail",
    "tail_beta": "beta of the far tail",
    "critical_turnover": "critical turnover",
}
_OF_THE_LIMIT = ("tail_alpha", "tail_beta", "critical_turnover")
_LARGEST_PLOTTED, _RAREST_PLOTTED = 1e8, 1e-6  # a size, and the share of members beyond one


@dataclass(frozen=True, repr=False)
class _Distribution(Tabular):
    """What every prediction offers besides its numbers."""

    _law: StationaryDistribution | BoundedDistribution = field(repr=False)
    _corrected: CorrectedDistribution = field(repr=False)

    def pmf(self, k: ArrayLike) -> Floats:
        """P(n = k)."""
        return self._law.pmf(k)

    def cdf(self, k: ArrayLike) -> Floats:
        """P(n ≤ k)."""
        return self._law.cdf(k)

    def sf(self, k: ArrayLike) -> Floats:
        """P(n > k)."""
        return self._law.sf(k)

    def corrected_pmf(self, k: ArrayLike) -> Floats:
        """P(n = k) by the paper's method with its correction, which uses E and C_corr alone."""
        return self._corrected.pmf(k)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Any:
        """Independent draws from the law. Unlike the urns of one system, they have no fixed sum."""
        return inverse_draws(self._law, size, random_state)

    def to_dict(self) -> dict[str, Any]:
        """The fields, under the keys of ``stablesize predict --json``."""
        return shown_fields(self)

    def plot(self, ax: "Axes | None" = None, kind: str = "pmf", **style: Any) -> "Axes":
        """Draw the law on ``ax``, or on the current axes, and return them.

        ``kind`` is "pmf" for the probability per size in logarithmic bins, or "sf" for the share
        of each size or more. The curve ends where one member in a million lies beyond it. Further
        keywords, such as ``color`` and ``label``, go to matplotlib.
        """
        from stablesize.plotting.overlay import overlay

        curves.check_kind(kind)
        edges = curves.discrete_edges(_LARGEST_PLOTTED)
        edges = edges[: np.count_nonzero(self.sf(edges - 1) > _RAREST_PLOTTED) + 1]
        return overlay(
            ax, kind, style, line=(curve_label(self), curves.of_distribution(self, edges, kind))
        )

    def _members(self) -> str:
        """As in "1,000 urns"; nothing for an infinite system."""
        return ""

    def _rows(self) -> LabelledRows:
        data, members = self.to_dict(), self._members()
        if members:
            yield "system", f"{members}; this is an approximation, not the exact solution"
        for key, label in LABELS.items():
            if (value := data[key]) is None:
                continue
            text = f"{value:.4g}"
            if math.isinf(value):
                text = "infinite: at the critical turnover the tail outruns every power"
            if members and key in _OF_THE_LIMIT:
                text += " (for infinitely many urns)"
            yield label, text
        if members:
            yield "typical largest size", f"{data['largest']:,}"
            for warning in data["warnings"]:
                yield "warning", warning


@dataclass(frozen=True, repr=False)
class Prediction(_Distribution):
    """The exact stationary state of infinitely many urns, which `pmf`, `cdf` and `sf` evaluate.

    Attributes
    ----------
    mean, turnover, q
        E, μ and the growth probability.
    shrink, exit
        The probabilities δ and κ that give this mean and turnover.
    p1, C
        The share of urns of size 1, and the mean of ln n.
    alpha, beta
        The parameters of Eq. (5) with this E and C, which sum up all sizes.
    C_corr, corrected_alpha, corrected_beta
        C with the paper's correction for urns of size 1, Eq. (7), and the parameters of the law of
        largest entropy with E and that mean. It is Eq. (5) but for its weight at size 1, and
        `corrected_pmf` evaluates it.
    tail_alpha, tail_beta
        α and β of the far tail of the exact law. At the critical turnover the first is infinite,
        which JSON gives as null.
    critical_turnover
        The turnover above which the tail has no cutoff.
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
    C_corr: float
    corrected_alpha: float
    corrected_beta: float
    tail_alpha: float
    tail_beta: float
    critical_turnover: float


@dataclass(frozen=True, repr=False)
class FinitePrediction(_Distribution):
    """The approximate stationary state of a finite system of urns, or of a network.

    It has the attributes of a `Prediction`, and those below. Its far tail and critical turnover are
    those of infinitely many urns. They and ``shrink`` are None for a network, whose ``exit`` is μq.

    Attributes
    ----------
    urns, nodes
        The size of the system. The other one is None.
    largest
        The typical largest size. If that many members were drawn independently, the largest would
        exceed it half the time.
    approximate
        Always True.
    warnings
        A sentence for each reason why the law is known to be poor here.
    """

    mean: float
    turnover: float
    q: float
    exit: float
    p1: float
    C: float
    alpha: float
    beta: float
    C_corr: float
    corrected_alpha: float
    corrected_beta: float
    largest: int
    warnings: list[str]
    approximate: bool = True
    urns: int | None = None
    nodes: int | None = None
    shrink: float | None = None
    tail_alpha: float | None = None
    tail_beta: float | None = None
    critical_turnover: float | None = None

    def _members(self) -> str:
        return f"{self.urns:,} urns" if self.urns else f"{self.nodes:,} nodes"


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
        Both have ``alpha``, ``beta``, ``pmf``, ``cdf``, ``sf``, ``rvs`` and ``plot``.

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


def _description(
    law: StationaryDistribution | BoundedDistribution,
    mean: float,
    q: float,
    bound: float = math.inf,
) -> dict[str, Any]:
    """The fields that follow from ``law``, whose sizes end at ``bound``."""
    measured = Measured(mean, law.mean_log, law.p1, q, bound)
    corrected = solve_corrected(measured)
    return describe_distribution(law, mean) | {
        "_law": law,
        "_corrected": corrected,
        "mean": mean,
        "q": q,
        "C_corr": measured.corrected_mean_log,
        "corrected_alpha": corrected.alpha,
        "corrected_beta": corrected.beta,
    }


def _of_urns(
    mean: float, turnover: float | None, q: float, exit_rate: float | None, urns: int | None
) -> Prediction | FinitePrediction:
    process = calibrate(mean, turnover, q, exit_rate)
    limit = StationaryDistribution(process)
    rates: dict[str, Any] = {
        "turnover": process.turnover if turnover is None else float(turnover),
        "shrink": process.shrink,
        "exit": process.exit,
        "tail_alpha": limit.tail_alpha,
        "tail_beta": limit.tail_beta,
        "critical_turnover": critical_turnover(process.mean, process.q),
    }
    if urns is None:
        return Prediction(**_description(limit, process.mean, process.q), **rates)
    law = FiniteUrns(process, limits.checked_urns(urns, process.mean, limits.FEWEST_MEMBERS))
    return FinitePrediction(
        **_description(law, process.mean, process.q, bound=round(law.members * process.mean)),
        **rates,
        largest=law.largest,
        warnings=urn_warnings(law, limit.mean_log),
        urns=law.members,
    )


def _of_network(
    mean: float, turnover: float | None, q: float, exit_rate: float | None, nodes: int
) -> FinitePrediction:
    nodes = integer_in_range("nodes", nodes, *limits.NODES)
    in_range("mean", mean, *limits.predicted_degree(nodes), f" for {nodes} nodes")
    if turnover is None and exit_rate is not None:
        limits.check_network_rates(0, q)
        in_range("exit_rate", exit_rate, 0, limits.NETWORK_TURNOVER * q, " for a network")
        turnover = exit_rate / q
    elif turnover is None or exit_rate is not None:
        raise StablesizeError("give either the turnover or the exit rate")
    limits.check_network_rates(turnover, q)
    mean, turnover, q = float(mean), float(turnover), float(q)
    law = FiniteNetwork(nodes, mean, turnover, q)
    return FinitePrediction(
        **_description(law, mean, q, bound=nodes - 1),
        turnover=turnover,
        exit=turnover * q,
        largest=law.largest,
        warnings=network_warnings(nodes, mean, turnover, q),
        nodes=nodes,
    )


def finite_urns(prediction: Prediction | FinitePrediction) -> FiniteUrns | None:
    """The law behind a prediction, if it is that of finitely many urns."""
    return prediction._law if isinstance(prediction._law, FiniteUrns) else None


def curve_label(prediction: _Distribution) -> str:
    """What a plot calls the curve, as in "E = 10, μ = 0.25, q = 0.1, 1,000 urns"."""
    data = prediction.to_dict()
    label = parameters_label(data["mean"], data["turnover"], data["q"])
    return f"{label}, {members}" if (members := prediction._members()) else label
