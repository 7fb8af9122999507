"""`fit`: the power law with cutoff, or another model, fitted to a user's sizes or network.

The power law with cutoff is P(n) ∝ n^-(α+1) e^(-βn), for sizes n from xmin to xmax. "The process"
is the paper's model of members that grow, shrink and exit, and the birth-death model is its
stationary distribution in the limit of small steps. `Fit` only presents an `Estimate`, which does
the computing.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from stablesize.api import fit_display, fit_notes
from stablesize.api.fit_results import Comparisons, GoodnessOfFit, ProcessFit
from stablesize.api.run_options import checked_seed
from stablesize.base.arrays import Floats
from stablesize.base.display import TableSections, Tabular, shown_fields
from stablesize.base.errors import StablesizeError, integer_in_range
from stablesize.base.messages import Note
from stablesize.base.progress import progress_bar
from stablesize.inference import limits
from stablesize.inference.fitting.bootstrap import Bootstrap
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.fitting.estimator import Estimator
from stablesize.inference.fitting.families import family_named
from stablesize.inputs.python.sizes import as_sample
from stablesize.theory.birth_death import BirthDeathDistribution
from stablesize.theory.size_distribution import Seed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from stablesize.api.turnover import TurnoverEstimate


@dataclass(frozen=True, repr=False)
class Fit(Tabular):
    """A fitted model. Its distribution has the methods of those in ``scipy.stats``.

    Attributes
    ----------
    law, n, xmin, xmax
        The key of the model, the number of observations that were fitted, and their range.
        ``xmax`` is None if there is no upper bound.
    continuous, classes
        Whether the sizes are continuous, and the number of size classes, or None for exact sizes.
    parameters
        The maximum-likelihood estimates by name, such as "mu" and "sigma" for the log-normal.
    errors
        Their standard errors, from the Fisher information, with xmin held fixed. They can be far
        too small for a small sample or near a boundary, so prefer the `intervals`.
    alpha, alpha_se, beta, beta_se, exponent
        α and β of P(n) ∝ n^-(α+1) e^(-βn) with their standard errors, and α+1. Each is None if the
        model lacks it. For the birth-death model they describe the far tail.
    on_boundary
        Whether the maximum lies on the boundary of the parameter space, as when there is no
        cutoff. Some parameters are then 0 or infinite, and have no standard error.
    loglik, distance
        The log-likelihood, and the Kolmogorov-Smirnov distance from the data.
    left_out
        The counts of "zeros", "missing", "totals", "skipped", "self_loops", "repeated_edges",
        "below_xmin" and "above_xmax".
    notes
        The warnings, as sentences.
    """

    law: str
    n: int
    xmin: float
    parameters: dict[str, float]
    errors: dict[str, float]
    alpha: float | None
    alpha_se: float | None
    exponent: float | None
    beta: float | None
    beta_se: float | None
    on_boundary: bool
    loglik: float
    distance: float
    left_out: dict[str, int]
    xmax: float | None
    continuous: bool
    classes: int | None
    notes: list[Note]
    _estimate: Estimate = field(repr=False, compare=False)

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """The 95% interval of each parameter, from the profile likelihood, with xmin held fixed.

        An open end is infinite, which JSON gives as null. The intervals are computed on first use.
        """
        return {name: (low, high) for name, (low, high) in self._estimate.intervals.items()}

    @property
    def alpha_interval(self) -> tuple[float, float] | None:
        """The 95% interval of α, or None if the model has no α."""
        return self.intervals.get("alpha")

    @property
    def beta_interval(self) -> tuple[float, float] | None:
        """The 95% interval of β, or None if the model has no β."""
        return self.intervals.get("beta")

    @property
    def process(self) -> ProcessFit | None:
        """The `ProcessFit` of the birth-death model, or None for another model."""
        fitted = self._estimate.distribution
        if not isinstance(fitted, BirthDeathDistribution):
            return None
        return ProcessFit(
            shape=fitted.shape,
            shape_se=self.errors["shape"],
            shape_interval=self.intervals["shape"],
            growth=fitted.growth,
            growth_se=self.errors["growth"],
            growth_interval=self.intervals["growth"],
            mean=fitted.mean,
            edge=fitted.edge,
        )

    def pmf(self, k: ArrayLike) -> Floats:
        """Return P(n = k) or, for continuous sizes, the density at k."""
        return self._estimate.distribution.pmf(k)

    def logpmf(self, k: ArrayLike) -> Floats:
        """Return the natural logarithm of `pmf`."""
        return self._estimate.distribution.logpmf(k)

    def cdf(self, k: ArrayLike) -> Floats:
        """Return the cumulative distribution function P(n ≤ k)."""
        return self._estimate.distribution.cdf(k)

    def sf(self, k: ArrayLike) -> Floats:
        """Return the survival function P(n > k)."""
        return self._estimate.distribution.sf(k)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Any:
        """Return exact random draws from the fitted distribution, in an array of shape ``size``."""
        return self._estimate.distribution.rvs(size, random_state)

    def goodness_of_fit(
        self, resamples: int = 1000, seed: int | np.random.Generator = 0, *, progress: bool = False
    ) -> GoodnessOfFit:
        """Return the bootstrap's p-value, and its standard errors of the parameters and of xmin.

        The p-value comes from the Kolmogorov-Smirnov distances of fits to samples from the fitted
        model. The errors come from fits to samples from the data. If xmin came from a scan, every
        resample is scanned too.
        """
        resamples = integer_in_range("resamples", resamples, 1, limits.RESAMPLES)
        bootstrap = Bootstrap(self._estimate, checked_seed(seed))
        with progress_bar(resamples, "resample", progress) as show:
            for done in range(resamples):
                show(done)
                bootstrap.resample_model()
                bootstrap.resample_data()
        errors = bootstrap.errors()
        return GoodnessOfFit(
            p_value=bootstrap.p_value(),
            resamples=bootstrap.resamples,
            alpha_se=errors.get("alpha", math.nan),
            beta_se=errors.get("beta", math.nan),
            xmin_se=errors.get("xmin", math.nan),
            shape_se=errors.get("shape", math.nan),
            growth_se=errors.get("growth", math.nan),
            errors=errors,
        )

    def compare(self) -> Comparisons:
        """Return a likelihood-ratio test against each other model that can be fitted."""
        return Comparisons(self._estimate.alternatives.against(self.law))

    def implied_turnover(self, q: float = 0.1) -> "TurnoverEstimate":
        """Return the turnover at which the process has the mean size and mean ln n of the data.

        The turnover is the share of all lost units of size that leave with a member that exits. All
        the data count, including those below xmin. The process has as many members as the data, and
        in each step a unit adds another with the probability ``q``.
        """
        from stablesize.api.turnover import implied_turnover  # it loads more of SciPy

        return implied_turnover(self._estimate.sample, q, self._estimate.estimator.xmax)

    def plot(self, ax: "Axes | None" = None, kind: str = "pmf", **style: Any) -> "Axes":
        """Draw the data and the fitted model on ``ax`` or the current axes, and return the axes.

        ``kind`` is "pmf" for the probability per size in logarithmic bins, or "sf" for the share
        of each size or more. Only "sf" can show an open class such as 250+. Further keywords, such
        as ``color`` and ``label``, go to matplotlib.
        """
        from stablesize.plotting.overlay import overlay

        return overlay(ax, kind, style, *fit_display.plot_layers(self._estimate, kind))

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes, under the keys of ``stablesize fit --json``."""
        process = self.process
        return shown_fields(self) | {
            "intervals": self.intervals,
            "alpha_interval": self.alpha_interval,
            "beta_interval": self.beta_interval,
            "process": process and asdict(process),
        }

    def _sections(self) -> TableSections:
        return fit_display.fit_sections(self._estimate, self.notes)


def fit(
    data: Any,
    xmin: float | Literal["auto"] | None = None,
    *,
    law: str = "cutoff",
    xmax: float | None = None,
    continuous: bool = False,
) -> Fit:
    """Fit P(n) ∝ n^-(α+1) e^(-βn), or another model, to sizes by exact maximum likelihood.

    Parameters
    ----------
    data
        A list, array or Series of sizes; a mapping of size to count; a networkx graph, or its
        ``G.degree()``; or what `read` returns. The keys of a mapping may be size classes, written
        as "5-9" and "250+" or as (5, 9) and (250, None). Zeros and missing values are left out.
        A Series is always read as sizes and a mapping as counts, so what looks like
        ``value_counts()`` or ``dict(G.degree())`` gets a warning.
    xmin
        The minimum size to fit, or "auto" to scan for the best one. By default it is 1 for
        discrete sizes, the start of the first class for classes, and the minimum value for
        continuous sizes.
    law
        The model: "cutoff" for the power law with cutoff, "power" to hold its β at 0, "logseries"
        to hold its α at 0, "exponential", "lognormal", "stretched_exponential", or "process" for
        the birth-death model, which needs discrete sizes.
    xmax
        The maximum size that the model allows. Larger sizes are left out.
    continuous
        Whether the sizes are continuous. Otherwise a size that is not an integer raises an error.

    Returns
    -------
    Fit
        The ``parameters`` with their ``intervals``, and methods to test, compare and plot the fit.

    Examples
    --------
    >>> from stablesize import fit
    >>> firms = fit({"1-4": 5210, "5-9": 1480, "10-49": 1275, "50-249": 221, "250+": 24})
    >>> print("{:.2f}, from {:.2f} to {:.2f}".format(firms.alpha, *firms.alpha_interval))
    0.32, from 0.29 to 0.35
    >>> round(fit([0.5, 0.7, 1.1, 2.0, 9.5], law="power", continuous=True).exponent, 2)
    1.92
    >>> fit({1: 500, 2: 170, 3: 80, 4: 50, "5-9": 100, "10+": 100}, law="process").process.edge
    'Yule-Simon'
    """
    # The result of `read` is known by its fields, as importing its class would load every reader.
    with explain_fraction_errors(law):
        sample = as_sample(getattr(data, "_sample", data), continuous)
    estimate = Estimate(sample, Estimator.checked(sample, law, xmin, xmax))
    return public_fit(estimate, getattr(data, "_read_notes", []))


@contextmanager
def explain_fraction_errors(law: str) -> Iterator[None]:
    """Extend the error for a non-integer size if the model ``law`` cannot fit continuous sizes.

    That error advises a continuous fit, which would then fail too.
    """
    why_not_continuous = family_named(law).why_not_continuous
    try:
        yield
    except StablesizeError as error:
        if why_not_continuous and error.kind == "fraction":
            raise error.reworded(f"{error}. However, {why_not_continuous}") from error
        raise


def public_fit(estimate: Estimate, reader_notes: list[Note]) -> Fit:
    """Return the `Fit` that presents ``estimate``, with the ``reader_notes`` among its warnings."""
    fitted = estimate.distribution
    alpha = estimate.parameters.get("alpha")
    return Fit(
        law=estimate.family.key,
        n=estimate.tail.n,
        xmin=fitted.xmin,
        parameters=dict(estimate.parameters),
        errors=dict(estimate.errors),
        alpha=alpha,
        alpha_se=estimate.errors.get("alpha"),
        exponent=None if alpha is None else alpha + 1,
        beta=estimate.parameters.get("beta"),
        beta_se=estimate.errors.get("beta"),
        on_boundary=estimate.family.boundary(fitted) is not None,
        loglik=estimate.log_likelihood,
        distance=estimate.distance,
        left_out=dict(estimate.left_out),
        xmax=fitted.xmax if fitted.xmax < np.inf else None,
        continuous=fitted.continuous,
        classes=estimate.classes,
        notes=fit_notes.fit_warnings(estimate, reader_notes),
        _estimate=estimate,
    )
