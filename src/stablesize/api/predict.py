"""`predict`: from mean size and turnover to the size distribution, with no simulation.

The size n of an urn is its number of balls. In each step, each ball adds another with the
probability q and leaves with the probability δ, and each urn exits with the probability κ and
restarts with one ball. The turnover μ is the share of all lost balls that are lost by exit.

The paper's method predicts the sizes from their mean E and the mean C of ln n, as Eq. (5), the
power law with cutoff P(n) ∝ n^-(α+1) e^(-βn). Its correction, Eq. (7), replaces C by C_corr, in
which an urn of size 1 counts with a positive value that depends on q, and not with ln 1 = 0.
"""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from stablesize.api.distribution_result import DistributionResult
from stablesize.base import limits
from stablesize.base.arrays import Floats
from stablesize.base.display import LabelledRows, parameters_label
from stablesize.base.errors import StablesizeError, in_range, integer_in_range
from stablesize.inference.samples import curves
from stablesize.theory.cutoff import describe_distribution
from stablesize.theory.finite_network import FiniteNetwork
from stablesize.theory.finite_urns import FiniteUrns
from stablesize.theory.inverse_draws import inverse_draws
from stablesize.theory.method_variants import CorrectedDistribution, Measured, solve_corrected
from stablesize.theory.process import calibrate, critical_turnover
from stablesize.theory.reliability import network_warnings, urn_warnings
from stablesize.theory.size_distribution import Seed, SolvedDistribution
from stablesize.theory.stationary import StationaryDistribution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ROW_LABELS = {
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
_INFINITE_SYSTEM_KEYS = ("tail_alpha", "tail_beta", "critical_turnover")
_MAX_PLOTTED_SIZE = 1e8
_MIN_PLOTTED_TAIL = 1e-6  # a plot ends where P(n > k) falls below this


@dataclass(frozen=True, repr=False)
class _BasePrediction(DistributionResult):
    """The parameters and methods that `Prediction` and `FinitePrediction` share."""

    _corrected: CorrectedDistribution = field(repr=False)
    mean: float
    turnover: float
    q: float

    def corrected_pmf(self, k: ArrayLike) -> Floats:
        """Return P(n = k) by the paper's method with its correction, from E and C_corr alone."""
        return self._corrected.pmf(k)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Any:
        """Draw independent sizes. Unlike the sizes in one system, they do not have a fixed sum."""
        return inverse_draws(self._distribution, size, random_state)

    def plot(self, ax: "Axes | None" = None, kind: str = "pmf", **style: Any) -> "Axes":
        """Plot the distribution on ``ax``, or on the current axes, and return them.

        ``kind`` is "pmf" for the probability per size in logarithmic bins, or "sf" for the share of
        members with each size or more. The curve ends where that share is one in a million. Other
        keywords, such as ``color`` and ``label``, are passed to matplotlib.
        """
        from stablesize.plotting.overlay import overlay

        curves.check_kind(kind)
        edges = curves.discrete_edges(_MAX_PLOTTED_SIZE)
        edges = edges[: np.count_nonzero(self.sf(edges - 1) > _MIN_PLOTTED_TAIL) + 1]
        curve = curves.of_distribution(self, edges, kind)
        return overlay(ax, kind, style, line=(curve_label(self), curve))

    def _system_size(self) -> str:
        """Return a text such as "1,000 urns", or an empty one for an infinite system."""
        return ""

    def _rows(self) -> LabelledRows:
        data, members = self.to_dict(), self._system_size()
        if members:
            yield "system", f"{members}; this is an approximation, not the exact solution"
        for key, label in ROW_LABELS.items():
            if (value := data[key]) is None:
                continue
            text = f"{value:.4g}"
            if math.isinf(value):
                text = "infinite: at the critical turnover the tail is lighter than any power law"
            if members and key in _INFINITE_SYSTEM_KEYS:
                text += " (for infinitely many urns)"
            yield label, text
        if members:
            yield "typical largest size", f"{data['largest']:,}"
            for warning in data["warnings"]:
                yield "warning", warning


@dataclass(frozen=True, repr=False)
class Prediction(_BasePrediction):
    """The exact stationary distribution of infinitely many urns.

    Its methods `pmf`, `cdf` and `sf` evaluate the distribution, and `rvs` samples from it.
    The keys of `to_dict` are those of ``stablesize predict --json``.

    Attributes
    ----------
    mean, turnover, q
        The mean size E, the turnover μ and the growth probability.
    shrink, exit
        The probabilities per step that a ball leaves, δ, and that an urn exits, κ, which give this
        mean and turnover.
    p1, C
        The share of urns of size 1, and the mean of ln n.
    alpha, beta
        The parameters of the power law with cutoff, Eq. (5), that has this E and C. They describe
        all sizes together, not just the tail.
    C_corr, corrected_alpha, corrected_beta
        C with the paper's correction for urns of size 1, Eq. (7), and the parameters of the
        maximum-entropy distribution with E and C_corr. That distribution differs from Eq. (5) only
        in its weight at size 1, and `corrected_pmf` evaluates it.
    tail_alpha, tail_beta
        α and β of the far tail of the exact distribution. At the critical turnover α is infinite,
        which is null in JSON.
    critical_turnover
        The turnover above which the tail has no cutoff.
    """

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
class FinitePrediction(_BasePrediction):
    """The approximate stationary distribution of a finite system of urns, or of a network.

    It has the attributes of a `Prediction`, and those below. Its far tail and critical turnover are
    those of infinitely many urns. For a network, those attributes and ``shrink`` are None, and
    ``exit`` is μq.

    Attributes
    ----------
    urns, nodes
        The number of urns or of nodes. The other one is None.
    largest
        The typical largest size. If that many members were drawn independently, the largest would
        exceed it half the time.
    approximate
        Always True.
    warnings
        A sentence for each reason why the approximation may be inaccurate at these parameters.
    """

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

    def _system_size(self) -> str:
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
    """Compute the stationary size distribution from the mean size and the turnover.

    Parameters
    ----------
    mean
        The mean size E, or a network's mean degree.
    turnover
        The turnover μ: the share of all lost balls that leave with an urn that exits. It lies
        between 0 and 1, or between 0 and 0.5 for a network.
    q
        The probability that a ball adds another in one step.
    exit_rate
        The probability that an urn exits in one step, in place of ``turnover``.
    urns, nodes
        The number of urns in a finite system, or of nodes in a network. Give at most one of them.

    Returns
    -------
    Prediction or FinitePrediction
        The exact distribution of infinitely many urns or, with ``urns`` or ``nodes``, a finite-size
        approximation. Both have ``alpha``, ``beta``, ``pmf``, ``cdf``, ``sf``, ``rvs`` and
        ``plot``.

    Examples
    --------
    >>> from stablesize import predict
    >>> exact = predict(mean=10, turnover=1)
    >>> print(f"{exact.alpha:.3f} over the whole range, {exact.tail_alpha:.3f} in the far tail")
    0.876 over the whole range, 1.105 in the far tail
    """
    if nodes is None:
        return _predict_urns(mean, turnover, q, exit_rate, urns)
    if urns is not None:
        raise StablesizeError("give the number of urns or of nodes, not both", "bad_option", "urns")
    return _predict_network(mean, turnover, q, exit_rate, nodes)


def _derived_fields(
    solved: SolvedDistribution, mean: float, q: float, bound: float = math.inf
) -> dict[str, Any]:
    """Return the fields of a prediction that follow from ``solved``, with sizes up to ``bound``.

    ``solved`` is the stationary distribution. `describe_distribution` gives its C and p1, and the α
    and β of Eq. (5). The ``bound`` applies only to the corrected method. It is the number of balls
    in a finite system, or of the other nodes in a network.
    """
    measured = Measured(mean, solved.mean_log, solved.p1, q, bound)
    corrected = solve_corrected(measured)
    return describe_distribution(solved, mean) | {
        "_distribution": solved,
        "_corrected": corrected,
        "mean": mean,
        "q": q,
        "C_corr": measured.corrected_mean_log,
        "corrected_alpha": corrected.alpha,
        "corrected_beta": corrected.beta,
    }


def _predict_urns(
    mean: float, turnover: float | None, q: float, exit_rate: float | None, urns: int | None
) -> Prediction | FinitePrediction:
    """Return the prediction for so many ``urns``, or for infinitely many if that is None."""
    process = calibrate(mean, turnover, q, exit_rate)
    infinite = StationaryDistribution(process)
    rates: dict[str, Any] = {
        "turnover": process.turnover if turnover is None else float(turnover),
        "shrink": process.shrink,
        "exit": process.exit,
        "tail_alpha": infinite.tail_alpha,
        "tail_beta": infinite.tail_beta,
        "critical_turnover": critical_turnover(process.mean, process.q),
    }
    if urns is None:
        return Prediction(**_derived_fields(infinite, process.mean, process.q), **rates)
    finite = FiniteUrns(process, limits.checked_urns(urns, process.mean, limits.MIN_MEMBERS))
    balls = round(finite.members * process.mean)
    return FinitePrediction(
        **_derived_fields(finite, process.mean, process.q, bound=balls),
        **rates,
        largest=finite.largest,
        warnings=list(urn_warnings(finite, infinite.mean_log)),
        urns=finite.members,
    )


def _predict_network(
    mean: float, turnover: float | None, q: float, exit_rate: float | None, nodes: int
) -> FinitePrediction:
    """Return the prediction for a network, whose exit rate is turnover·q.

    A node's size is its degree. The share q of all link ends is lost in each step, and the turnover
    is the share of those whose own node exited.
    """
    nodes = integer_in_range("nodes", nodes, *limits.NODES)
    in_range("mean", mean, *limits.predicted_degree(nodes), f" for {nodes} nodes")
    if turnover is None and exit_rate is not None:
        limits.check_network_rates(0, q)
        in_range("exit_rate", exit_rate, 0, limits.NETWORK_TURNOVER * q, " for a network")
        turnover = exit_rate / q
    elif turnover is None or exit_rate is not None:
        raise StablesizeError("give either the turnover or the exit rate", "bad_option", "turnover")
    limits.check_network_rates(turnover, q)
    mean, turnover, q = float(mean), float(turnover), float(q)
    finite = FiniteNetwork(nodes, mean, turnover, q)
    return FinitePrediction(
        **_derived_fields(finite, mean, q, bound=nodes - 1),
        turnover=turnover,
        exit=turnover * q,
        largest=finite.largest,
        warnings=list(network_warnings(nodes, mean, turnover, q)),
        nodes=nodes,
    )


def finite_urns(prediction: Prediction | FinitePrediction) -> FiniteUrns | None:
    """Return the distribution behind a prediction for finitely many urns, and otherwise None."""
    return prediction._distribution if isinstance(prediction._distribution, FiniteUrns) else None


def curve_label(prediction: _BasePrediction) -> str:
    """Return the label of a prediction's curve, as in "E = 10, μ = 0.25, q = 0.1, 1,000 urns"."""
    label = parameters_label(prediction.mean, prediction.turnover, prediction.q)
    return f"{label}, {members}" if (members := prediction._system_size()) else label
