"""Fitting the paper's law to a user's sizes or network."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from stablesize import limits
from stablesize.arrays import Floats
from stablesize.errors import StablesizeError, whole
from stablesize.inference import alternatives, estimators, goodness
from stablesize.inference.sample import REASONS, Sample, as_sample
from stablesize.theory.cutoff import CutoffLaw, Seed

if TYPE_CHECKING:
    from stablesize.inference.turnover import TurnoverEstimate


@dataclass(frozen=True)
class Fit:
    """P(n) ∝ n^-(α+1) e^(-βn), fitted to the ``n`` items of size ``xmin`` or more.

    ``on_boundary`` says that the likeliest cutoff is none at all; β is then exactly 0 and has no
    standard error. ``distance`` is the Kolmogorov-Smirnov distance from the data.
    """

    law: str
    n: int
    xmin: int
    alpha: float
    alpha_se: float
    exponent: float
    beta: float
    beta_se: float
    on_boundary: bool
    loglik: float
    distance: float
    left_out: dict[str, int]
    _fitted: CutoffLaw = field(repr=False)
    _sample: Sample = field(repr=False, compare=False)
    _scanned: bool = field(repr=False)

    def pmf(self, k: ArrayLike) -> Floats:
        """P(n = k)."""
        return self._fitted.pmf(k)

    def logpmf(self, k: ArrayLike) -> Floats:
        """ln P(n = k)."""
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
        """The bootstrap p-value. If xmin came from a scan, every resample is scanned too."""
        from tqdm import trange

        count = whole("resamples", resamples, 1, limits.RESAMPLES)
        rounds = trange(count, unit="resample", leave=False, disable=None if progress else True)
        seed = whole("seed", seed, *limits.SEED)
        return goodness.bootstrap(self._sample, self._fitted, self.law, self._scanned, rounds, seed)

    def compare(self) -> dict[str, alternatives.Comparison]:
        """Likelihood ratios against "power" (or "cutoff"), "exponential" and "lognormal"."""
        return alternatives.compare(self._sample.tail(self.xmin), self._fitted, self.law)

    def implied_turnover(self, q: float = 0.1) -> "TurnoverEstimate":
        """The turnover at which a system of this size has the shape of all the data."""
        from stablesize.inference.turnover import implied_turnover

        return implied_turnover(self._sample, q)

    def to_dict(self) -> dict[str, Any]:
        """The fields, under the keys of ``stablesize fit --json``."""
        return {f.name: getattr(self, f.name) for f in fields(self) if f.repr}


def fit(data: Any, xmin: int | Literal["auto"] = 1, *, law: str = "cutoff") -> Fit:
    """Fit by exact discrete maximum likelihood.

    ``data`` is a list, array or Series of sizes, a mapping of size to count, or a networkx graph,
    whose degrees are fitted. ``law`` is "cutoff", or "power" to hold β at 0.
    """
    if law not in estimators.LAWS:
        raise StablesizeError(f"law must be 'cutoff' or 'power', not {law!r}")
    sample = as_sample(data)
    start = estimators.scan(sample, law) if xmin == "auto" else whole("xmin", xmin, 1, limits.SIZE)
    tail = sample.tail(start)
    fitted = estimators.likeliest(tail, start, law)
    alpha_se, beta_se = estimators.standard_errors(fitted, tail.n)
    return Fit(
        law=law,
        n=tail.n,
        xmin=start,
        alpha=fitted.alpha,
        alpha_se=alpha_se,
        exponent=fitted.alpha + 1,
        beta=fitted.beta,
        beta_se=beta_se,
        on_boundary=law == "cutoff" and fitted.beta == 0,
        loglik=float(np.dot(fitted.logpmf(tail.sizes), tail.counts)),
        distance=estimators.distance(fitted, tail),
        left_out=dict.fromkeys(REASONS, 0) | sample.left_out | {"below_xmin": sample.n - tail.n},
        _fitted=fitted,
        _sample=sample,
        _scanned=xmin == "auto",
    )
