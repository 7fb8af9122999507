"""`simulate`: one system of urns, averaged over time.

The size n of an urn is its number of balls. In each step, each ball adds another with the
probability q and leaves with the probability δ, and each urn exits with the probability κ and
restarts with one ball. E is the mean size, and C is the mean of ln n. The paper's method predicts
the distribution of maximum entropy with that E and C, which is Eq. (5), the power law with cutoff
P(n) ∝ n^-(α+1) e^(-βn).
"""

import math
from dataclasses import InitVar, asdict, dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stablesize.api.run_options import checked_burn_in, checked_seed
from stablesize.base import bins, limits
from stablesize.base.arrays import Floats, Ints
from stablesize.base.display import LabelledRows, Tabular, parameters_label, with_error
from stablesize.base.errors import StablesizeError, integer_in_range
from stablesize.base.messages import Note
from stablesize.base.progress import progress_bar
from stablesize.inference.runs.averages import columns, derived, distribution, multipliers, occupied
from stablesize.inference.runs.curve_fit import fitted_cutoff_values
from stablesize.inference.runs.diagnostics import missed_mean, not_stationary
from stablesize.inference.runs.snapshots import MEASURED
from stablesize.inference.runs.timeseries import average, drift
from stablesize.inference.samples import curves
from stablesize.inference.samples.empirical import EmpiricalDistribution
from stablesize.models.recording import Recording
from stablesize.models.urns import Urns
from stablesize.theory.cutoff import CutoffPowerLaw
from stablesize.theory.process import calibrate
from stablesize.theory.size_distribution import Seed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

    from stablesize.plotting.figure import RecordedFigure

_DEFAULT_SPAN = 100  # relaxation times to average over
_MIN_BURN_IN, _MIN_SPAN = 3, 10  # relaxation times that need no warning
_MAX_LISTED_URNS = 10**8  # for `Simulation.sizes`
_AVERAGES = {
    "mean": "mean size E",
    "C": "mean logarithm C",
    "p1": "share of size 1",
    "alpha": "alpha (maximum entropy)",
    "beta": "beta (maximum entropy)",
}


class _ObservedSizes(NamedTuple):
    """The sizes in all snapshots and in the last, and their ``shares`` as [run, snapshot, bin]."""

    pooled: EmpiricalDistribution
    last: EmpiricalDistribution
    shares: Floats


@dataclass(frozen=True, repr=False)
class Simulation(Tabular):
    """The time averages of one simulated system of urns.

    Attributes
    ----------
    urns, turnover, q, shrink, exit, seed
        The parameters of the simulation. ``shrink`` and ``exit`` are the probabilities per step
        that a ball leaves, δ, and that an urn exits, κ.
    relaxation, burn_in, steps
        The relaxation time, the discarded burn-in and the length of the average, all in steps.
        The relaxation time is that over which the system forgets its initial state.
    mean, C, p1
        The mean size, the mean of ln n, and the share of size 1.
    alpha, beta
        The parameters of the maximum-entropy distribution, Eq. (5), with that mean and C.
    mean_se, C_se, p1_se, alpha_se, beta_se
        Standard errors that allow for autocorrelation.
    drift
        C in the second half of the run minus C in the first, in standard errors.
    clipped
        The share of steps in which a probability had to be clipped to 0 or 1. Each step adjusts the
        probabilities of growth and shrinking, to keep the mean size near its target.
    warnings
        A sentence with the reason if the run is too short, if it missed the mean size by over 1%
        and two standard errors, or if ``drift`` is 5 or more in either direction.
    """

    urns: int
    turnover: float
    q: float
    shrink: float
    exit: float
    seed: int
    relaxation: float
    burn_in: int
    steps: int
    mean: float
    mean_se: float
    C: float
    C_se: float
    p1: float
    p1_se: float
    alpha: float
    alpha_se: float
    beta: float
    beta_se: float
    drift: float
    clipped: float
    warnings: list[str] = field(hash=False)
    # This is not a field, so that `dataclasses.asdict` gives plain values.
    _seen: InitVar[Any] = None

    def __post_init__(self, _seen: _ObservedSizes) -> None:
        object.__setattr__(self, "_seen", _seen)

    @property
    def _sizes(self) -> _ObservedSizes:
        return vars(self)["_seen"]

    def pmf(self, k: ArrayLike) -> Floats:
        """Return the share of urns of size k, averaged over time."""
        return self._sizes.pooled.pmf(k)

    def sf(self, k: ArrayLike) -> Floats:
        """Return the share of urns larger than k, averaged over time."""
        return self._sizes.pooled.sf(k)

    def cdf(self, k: ArrayLike) -> Floats:
        """Return the share of urns of size k or less, averaged over time."""
        return 1 - self.sf(k)

    @property
    def distribution(self) -> "DataFrame":
        """The time-averaged distribution in logarithmic bins, as a data frame.

        Each bin holds the sizes from ``low`` to ``high``, and ``size`` is its centre. ``P`` is its
        probability per size, and ``P_se`` is the standard error of ``P``.
        """
        from pandas import DataFrame

        return DataFrame(distribution(self._sizes.shares))

    @property
    def counts(self) -> dict[int, int]:
        """The number of urns of each size after the last step, in a form that `fit` accepts."""
        return self._sizes.last.counts

    @property
    def sizes(self) -> Ints:
        """The size of every urn after the last step, in increasing order."""
        if self.urns > _MAX_LISTED_URNS:
            raise StablesizeError(f"{self.urns:,} urns are too many to list; use counts", "memory")
        return np.repeat(self._sizes.last.sizes, list(self.counts.values()))

    def plot(self, ax: "Axes | None" = None, kind: str = "pmf", **style: Any) -> "Axes":
        """Plot the time-averaged distribution on ``ax``, or on the current axes, and return them.

        ``kind`` is "pmf" for the probability per size in logarithmic bins, or "sf" for the share of
        urns with each size or more. Other keywords, such as ``color`` and ``label``, are passed to
        matplotlib.
        """
        from stablesize.plotting.overlay import overlay

        curves.check_kind(kind)
        edges = curves.discrete_edges(self._sizes.pooled.sizes[-1])
        curve = curves.of_distribution(self, edges, kind)
        process = parameters_label(round(self.mean, 1), self.turnover, self.q)
        label = f"{process}, {self.urns:,} urns simulated"
        return overlay(ax, kind, style, points=(label, curve))

    def _rows(self) -> LabelledRows:
        data = self.to_dict()
        yield "urns", f"{self.urns:,}, seed {self.seed}"
        yield "rates", f"growth {self.q:g}, shrink {self.shrink:.6g}, exit {self.exit:.6g}"
        yield "steps", f"{self.steps:,} after a burn-in of {self.burn_in:,}"
        for key, label in _AVERAGES.items():
            yield label, with_error(data[key], data[key + "_se"])
        yield "drift of C", f"{self.drift:+.1f} standard errors"
        yield "clipped steps", f"{self.clipped:.2%}"
        for warning in self.warnings:
            yield "warning", warning

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as a dictionary, as ``stablesize simulate --json`` prints them."""
        return asdict(self)


def simulate(
    urns: int,
    mean: float,
    turnover: float,
    q: float = 0.1,
    *,
    steps: int | None = None,
    burn_in: int | None = None,
    seed: Seed = None,
    progress: bool = False,
) -> Simulation:
    """Simulate a system of urns from equal sizes, and average over time.

    Parameters
    ----------
    urns
        The number of urns.
    mean
        The mean size E.
    turnover
        The turnover μ, from 0 to 1: the share of all lost balls that leave with an urn that exits.
    q
        The probability that a ball adds another in one step.
    steps, burn_in
        The number of steps to average over, and the number to discard before them. The defaults
        are 100 and 10 relaxation times.
    seed
        An integer, or a `numpy.random.Generator` to draw one from. The default is a new seed. The
        result records the seed that was used.
    progress
        If True, show a progress bar on a terminal.

    Returns
    -------
    Simulation
        The averages with their errors, the size distribution (``pmf``, ``sf``, ``distribution``,
        ``plot``), and the sizes after the last step (``sizes``, ``counts``).

    Examples
    --------
    >>> from stablesize import simulate
    >>> run = simulate(urns=1000, mean=5, turnover=0.1, seed=1)
    >>> len(run.sizes), round(run.mean, 1)
    (1000, 5.0)
    """
    process = calibrate(mean, turnover, q)
    seed = checked_seed(seed)
    if steps is None:
        steps = math.ceil(_DEFAULT_SPAN * process.relaxation)
    steps = integer_in_range("steps", steps, 1, limits.STEPS)
    burn_in = checked_burn_in(burn_in, process.relaxation)

    system = Urns(process, urns, seed)
    pooled = EmpiricalDistribution()
    means: list[list[float]] = []
    shares: list[Floats] = []

    def observe(sizes: Ints, counts: Ints) -> None:
        """Add a snapshot to the pooled sizes, and keep its E, C, p1 and shares by bin.

        The snapshots themselves would fill the memory for a huge system.
        """
        pooled.add(sizes, counts)
        means.append([np.average(f(sizes), weights=counts) for f in MEASURED.values()])
        shares.append(bins.bin_totals(sizes, counts) / system.members)

    recording = Recording(system, burn_in, steps, observe)
    with progress_bar(burn_in + steps, "step", progress) as show:
        recording.complete(system, show)
    last = EmpiricalDistribution()
    last.add(*system.frequencies())

    sizes, logs, ones = np.transpose(means)[:, None]  # each as the series of one replicate
    averages = columns(mean=average(sizes), C=average(logs), p1=average(ones))
    averages |= derived(("alpha", "beta"), multipliers, sizes, logs)
    # The only counter of a system of urns is that of its clipped steps.
    clipped = float(recording.counts_between_snapshots.sum() / steps)
    warnings = _short_run_warnings(process.relaxation, burn_in, steps)
    for problem in missed_mean(process.mean, sizes, clipped):
        warnings.append(Note(f"{problem.finding}: {problem.reason}", "missed_mean", "urns"))
    for problem in not_stationary(logs):
        warnings.append(Note(f"{problem.finding}: {problem.reason}", "not_stationary", "burn_in"))
    return Simulation(
        urns=system.members,
        turnover=float(turnover),
        q=process.q,
        shrink=process.shrink,
        exit=process.exit,
        seed=seed,
        relaxation=process.relaxation,
        burn_in=burn_in,
        steps=steps,
        **averages,
        drift=drift(logs[0]),
        clipped=clipped,
        warnings=warnings,
        _seen=_ObservedSizes(pooled, last, occupied(np.array([shares]))),
    )


def _short_run_warnings(relaxation: float, burn_in: int, steps: int) -> list[str]:
    """Return a list with one warning if the run is too short for its ``relaxation`` time."""
    if burn_in >= _MIN_BURN_IN * relaxation and steps >= _MIN_SPAN * relaxation:
        return []
    text = (
        f"The system relaxes in {relaxation:,.0f} steps. A burn-in under {_MIN_BURN_IN} times "
        f"that biases the averages, and a run under {_MIN_SPAN} times that understates the errors."
    )
    return [Note(text, "short_run", "steps" if steps < _MIN_SPAN * relaxation else "burn_in")]


def probabilities(result: Simulation) -> dict[str, Any]:
    """Return the share of each observed size, and its probability by Eq. (5) with E and C."""
    sizes = result._sizes.pooled.sizes
    predicted = CutoffPowerLaw(result.alpha, result.beta)
    return {"size": sizes, "P": result.pmf(sizes), "P_maxent": predicted.pmf(sizes)}


def draw(result: Simulation, title: str) -> "RecordedFigure":
    """Plot the time average with Eq. (5), both as predicted by E and C and as fitted to it.

    The fit is by least squares to the logarithm of the binned probabilities.
    """
    from stablesize.plotting.distributions import draw_simulation

    table = distribution(result._sizes.shares)
    edges = curves.discrete_edges(result._sizes.pooled.sizes[-1])
    predicted = CutoffPowerLaw(result.alpha, result.beta)
    table["P_maxent"] = curves.of_distribution(predicted, edges, "pmf")["P"]
    table["P_curve_fit"] = fitted_cutoff_values(table)
    return draw_simulation(title, f"{result.urns:,} urns, simulated", table)
