"""Fitting the paper's law to a user's sizes or network."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from stablesize import limits
from stablesize.arrays import Floats
from stablesize.display import Rows, Tabular, listed_lines, shown_fields
from stablesize.errors import whole
from stablesize.inference import alternatives, curves, estimators, goodness
from stablesize.inference.method import Method
from stablesize.inference.python_data import as_sample
from stablesize.inference.sample import REASONS, Sample
from stablesize.theory.size_law import Seed, SizeLaw

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from stablesize.inference.turnover import TurnoverEstimate


@dataclass(frozen=True, repr=False)
class Fit(Tabular):
    """P(n) ∝ n^-(α+1) e^(-βn), fitted to the ``n`` items with sizes from ``xmin`` to ``xmax``.

    ``on_boundary`` says that the likeliest cutoff is none at all; β is then exactly 0 and has no
    standard error. ``distance`` is the Kolmogorov-Smirnov distance from the data. ``classes`` is
    the number of size classes that were fitted, or None for exact sizes.
    """

    law: str
    n: int
    xmin: float
    alpha: float
    alpha_se: float
    exponent: float
    beta: float
    beta_se: float
    on_boundary: bool
    loglik: float
    distance: float
    left_out: dict[str, int]
    xmax: float | None
    continuous: bool
    classes: int | None
    notes: list[str]
    _fitted: SizeLaw = field(repr=False)
    _sample: Sample = field(repr=False, compare=False)
    _method: Method = field(repr=False)

    def pmf(self, k: ArrayLike) -> Floats:
        """P(n = k) or, for continuous sizes, the density at k."""
        return self._fitted.pmf(k)

    def logpmf(self, k: ArrayLike) -> Floats:
        """The logarithm of `pmf`."""
        return self._fitted.logpmf(k)

    def cdf(self, k: ArrayLike) -> Floats:
        """P(n ≤ k)."""
        return self._fitted.cdf(k)

    def sf(self, k: ArrayLike) -> Floats:
        """P(n > k)."""
        return self._fitted.sf(k)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Any:
        """Exact draws from the fitted law."""
        return self._fitted.rvs(size, random_state)

    def goodness_of_fit(
        self, resamples: int = 1000, seed: int = 0, *, progress: bool = False
    ) -> goodness.GoodnessOfFit:
        """The bootstrap's p-value, and its errors of α, β and xmin.

        If xmin came from a scan, every resample is scanned too.
        """
        from tqdm import trange

        count = whole("resamples", resamples, 1, limits.RESAMPLES)
        rounds = trange(count, unit="resample", leave=False, disable=None if progress else True)
        seed = whole("seed", seed, *limits.SEED)
        return goodness.bootstrap(self._sample, self._fitted, self._method, rounds, seed)

    def compare(self) -> alternatives.Comparisons:
        """Likelihood ratios against other laws.

        The keys are "power" (or "cutoff"), "exponential", "lognormal" and "stretched_exponential".
        """
        tail = self._sample.up_to(self._method.xmax).tail(self.xmin)
        return alternatives.compare(tail, self._fitted, self.law)

    def implied_turnover(self, q: float = 0.1) -> "TurnoverEstimate":
        """The turnover at which a system of this size has the shape of all the data."""
        from stablesize.inference.turnover import implied_turnover

        return implied_turnover(self._sample, q, self._method.xmax)

    def plot(self, ax: "Axes | None" = None, kind: str = "pmf", **style: Any) -> "Axes":
        """Draw the data and the fitted law on ``ax``, or on the current axes, and return them.

        ``kind`` is "pmf" for the probability per size in logarithmic bins, or "sf" for the share
        of each size or more. Only "sf" can show an open class such as 250+. Further keywords, such
        as ``color`` and ``label``, go to matplotlib.
        """
        from stablesize.plotting.overlay import overlay

        return overlay(ax, kind, style, *self._layers(kind))

    def to_dict(self) -> dict[str, Any]:
        """The fields, under the keys of ``stablesize fit --json``."""
        return shown_fields(self)

    def _layers(self, kind: str) -> tuple[tuple[str, curves.Curve], tuple[str, curves.Curve]]:
        curves.check_kind(kind)
        data, law = curves.of_fit(self._sample, self._fitted, self.n, kind)
        name = f"fit from {self.xmin:.15g}: α = {self.alpha:.3g}, β = {self.beta:.3g}"
        return ("data", data), (name, law)

    def _left_out(self) -> str:
        parts = []
        for reason, count in self.left_out.items():
            if count:
                lines = self._sample.lines.get(reason, [])
                where = f" ({listed_lines(lines, more=count > len(lines) >= 10)})" if lines else ""
                parts.append(f"{count:,} {REASONS[reason]}{where}")
        return "; ".join(parts) or "nothing"

    def _rows(self) -> Rows:
        yield from (("note", note) for note in self.notes)
        on = " on the real numbers" * self.continuous
        yield "law", f"{alternatives.LAW_NAMES[self.law]}, P(n) ∝ n^-(alpha+1) exp(-beta n){on}"
        end = "or more" if self.xmax is None else f"to xmax = {self.xmax:.15g}"
        classes = f", in {self.classes} classes" if self.classes else ""
        yield "fitted to", f"{self.n:,} items of size xmin = {self.xmin:.15g} {end}{classes}"
        yield "left out", self._left_out()
        yield "alpha", f"{self.alpha:.6g} ± {self.alpha_se:.2g} (full exponent {self.exponent:.6g})"
        no_beta = (
            "0, on the boundary: the data show no cutoff" if self.on_boundary else "0, held fixed"
        )
        yield "beta", f"{self.beta:.6g} ± {self.beta_se:.2g}" if self.beta else no_beta
        yield "log-likelihood", f"{self.loglik:.6f}"
        yield "KS distance", f"{self.distance:.3g}"


def _doubts(sample: Sample, tail: Sample, fitted: SizeLaw, distance: float) -> list[str]:
    """What the fit assumed about the data, beyond the law."""
    notes = list(sample.notes) if fitted.xmin == 1 else []
    if sample.tops is not None and (end := sample.tops[-1]) < fitted.xmax:
        notes.append(
            f"The last class ends at {end:.0f}, so the fit takes it that no larger size occurred. "
            f"If the table only leaves them out, give {end:.0f} as xmax."
        )
    if sample.tops is not None and sample.sizes[-1] <= fitted.xmax < sample.tops[-1]:
        notes.append("All members of the open class are taken to be of size xmax or less.")
    if sample.continuous and (most := tail.counts.max()) > max(1, distance * tail.n / 2):
        notes.append(
            f"One value occurs {most:,.0f} times. Rounding sets data apart from any continuous "
            "law, and here it can account for much of the KS distance."
        )
    return notes


def fit(
    data: Any,
    xmin: float | Literal["auto"] | None = None,
    *,
    law: str = "cutoff",
    xmax: float | None = None,
    continuous: bool = False,
) -> Fit:
    """Fit P(n) ∝ n^-(α+1) e^(-βn) to sizes, by exact maximum likelihood.

    Parameters
    ----------
    data
        A list, array or Series of sizes; a mapping of size to count; or a networkx graph, or its
        ``G.degree()``. The keys of a mapping may be size classes, written as "5-9" and "250+" or
        as (5, 9) and (250, None). Zeros and missing values are left out.
    xmin
        The least size that is fitted, or "auto" to scan for the best one. By default it is 1 for
        whole sizes, the start of the first class for classes, and the least value for continuous
        sizes.
    law
        "cutoff", or "power" to hold β at 0.
    xmax
        The largest size that the law allows. Larger sizes are left out.
    continuous
        Whether the sizes are real numbers. Otherwise a fraction is refused.

    Returns
    -------
    Fit
        ``alpha`` and ``beta`` with their errors, and methods to test, compare and plot the law.

    Examples
    --------
    >>> from stablesize import fit
    >>> firms = fit({"1-4": 5210, "5-9": 1480, "10-49": 1275, "50-249": 221, "250+": 24})
    >>> print(f"{firms.alpha:.2f} ± {firms.alpha_se:.2f}")
    0.32 ± 0.02
    >>> round(fit([0.5, 0.7, 1.1, 2.0, 9.5], law="power", continuous=True).exponent, 2)
    1.92
    """
    sample = as_sample(data, continuous)
    method = Method.checked(sample, law, xmin, xmax)
    tail, fitted = method.apply(sample)
    alpha_se, beta_se = estimators.standard_errors(fitted, tail)
    distance, within = estimators.distance(fitted, tail), sample.up_to(method.xmax).n
    outside = {"below_xmin": within - tail.n, "above_xmax": sample.n - within}
    classes = None if tail.tops is None else int(np.isin(tail.sizes, sample.sizes).sum())
    return Fit(
        law=law,
        n=tail.n,
        xmin=fitted.xmin,
        alpha=float(fitted.alpha),
        alpha_se=alpha_se,
        exponent=float(fitted.alpha + 1),
        beta=float(fitted.beta),
        beta_se=beta_se,
        on_boundary=bool(law == "cutoff" and fitted.beta == 0),
        loglik=float(estimators.log_chances(fitted, tail) @ tail.counts),
        distance=distance,
        left_out=dict.fromkeys(REASONS, 0) | sample.left_out | outside,
        xmax=method.xmax if method.xmax < np.inf else None,
        continuous=sample.continuous,
        classes=classes,
        notes=_doubts(sample, tail, fitted, distance),
        _fitted=fitted,
        _sample=sample,
        _method=method,
    )
