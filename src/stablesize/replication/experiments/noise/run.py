"""Multiplicative noise, compared with maximum entropy and with Kesten's exact tail exponent.

In each step the size n of a walker becomes γn + 1, or restarts at 1 with the exit rate κ. The
factor γ is log-normal with mean 1, and ``sigma`` is the standard deviation of ln γ. The tail is
P(n) ∝ n^−(α+1), where Kesten's α solves (1 − κ)·E[γ^α] = 1. The paper predicts Eq. (5), which is
that power law times e^(−βn), from the mean of n and the mean C of ln n.
"""

from typing import Any

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.inference.runs.averages import columns
from stablesize.inference.runs.curve_fit import fitted_cutoff_values
from stablesize.inference.runs.shapes import replicate_mean, slope, tent_score
from stablesize.inference.runs.timeseries import UNKNOWN, ValueWithError
from stablesize.models.noise import multiply, relax
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.noise.spec import Parameters
from stablesize.replication.experiments.run_length import TAIL_STARTS
from stablesize.theory.closed_forms import inverse_gamma, kesten_alpha
from stablesize.theory.cutoff import solve_continuous_cutoff
from stablesize.theory.one_step import alpha_from_mean_log

_QUANTILES = 10_001  # at which the KS distance is evaluated
_MIN_IN_TAIL = 10
_MIN_IN_OCTAVE = 200  # growth rates, for their spread to count
_ENOUGH_IN_TAIL = 20_000  # sizes, which give α to 0.7%


def _omega(sizes: Floats, rates: Floats) -> ValueWithError:
    """Return the exponent ω of σ ∝ n^ω, from the spread of the growth rates in octaves of size.

    σ is the spread of the next size, so that of a growth rate, the next size over n, is
    ∝ n^(ω − 1). It is measured as the mean absolute deviation from the median.
    """
    octave = np.log2(sizes).astype(int)
    groups = [octave == i for i in np.flatnonzero(np.bincount(octave) >= _MIN_IN_OCTAVE)]
    spreads = [replicate_mean(np.abs(rates[g] - np.median(rates[g]))) for g in groups]
    spread, se = np.reshape(spreads, (-1, 2)).T
    log_sizes = np.array([np.log(sizes[g]).mean() for g in groups])
    fitted = slope(log_sizes, np.log(spread), se / spread)
    return ValueWithError(1 + fitted.value, fitted.se)


def _tail_alpha(sizes: Floats, threshold: float) -> ValueWithError:
    """Return the paper's α = 1/(C − ln a0) for sizes from a0 = ``threshold``: Hill's estimator."""
    logs = np.log(sizes[sizes >= threshold] / threshold)
    if len(logs) < _MIN_IN_TAIL:
        return UNKNOWN
    alpha = alpha_from_mean_log(logs.mean())
    return ValueWithError(alpha, alpha / np.sqrt(len(logs)))


def _pooled_tail(sizes: Floats, p: Parameters, random: np.random.Generator) -> Floats:
    """Return the ``sizes`` in the tail, pooled with those of further populations if they are few.

    Exit thins the tail, but it also shortens the walks. The further populations therefore cost no
    more than one population without exit.
    """
    tail = sizes[sizes >= p.threshold]
    for _ in range(int(p.steps * p.exit_rate) - 1):
        if len(tail) >= _ENOUGH_IN_TAIL:
            break
        more = relax(p.walkers, p.sigma, p.exit_rate, p.steps, random)
        tail = np.append(tail, more[more >= p.threshold])
    return tail


def _ks_distance(sizes: Floats, predicted: bins.Distribution) -> float:
    """Return the KS distance between ``sizes`` and ``predicted``, evaluated at many quantiles.

    That is the largest difference between the two cumulative distribution functions. Both sides of
    each jump count, because the walkers that have just exited all have size 1.
    """
    points = np.unique(np.quantile(sizes, np.linspace(0, 1, _QUANTILES), method="lower"))
    ordered, expected = np.sort(sizes), 1 - predicted.sf(points)
    empirical = [np.searchsorted(ordered, points, side) / len(sizes) for side in ("left", "right")]
    return float(np.abs(empirical - expected).max())


def _describe_sizes(sizes: Floats, p: Parameters) -> tuple[dict[str, Floats], dict[str, Any]]:
    """Return the columns of the histogram with its curves, and the columns of the summary.

    The maxent columns are for Eq. (5), which has the means of ln n and n. The mended columns are
    for the inverse gamma distribution, which has the means of ln n and 1/n.

    The histogram has five bins to a decade. P_exact_tail is the power law with Kesten's α and the
    observed share above the threshold, and starts at a third of the threshold. P_curve_fit is
    Eq. (5), fitted to ln P by least squares.
    """
    edges = 10 ** (np.arange(int(5 * np.log10(sizes.max())) + 2) / 5)
    centres, counts = np.sqrt(edges[1:] * edges[:-1]), np.histogram(sizes, edges)[0]
    curves = {"size": centres} | bins.density(counts, edges, p.walkers)
    exact = kesten_alpha(p.sigma, p.exit_rate)
    cutoff = solve_continuous_cutoff(sizes.mean(), np.log(sizes).mean())
    inverse = inverse_gamma(np.log(sizes).mean(), (1 / sizes).mean())

    in_tail = np.mean(sizes >= p.threshold)
    exact_tail = -np.diff((edges / p.threshold) ** -exact) / np.diff(edges) * in_tail
    curves["P_maxent"] = cutoff.pmf(centres)
    curves["P_exact_tail"] = np.where(centres > p.threshold / 3, exact_tail, np.nan)
    curves["P_curve_fit"] = fitted_cutoff_values(curves)
    curves["P_mended"] = -np.diff(inverse.sf(edges)) / np.diff(edges)

    summary = {
        "exact_alpha": exact,
        "threshold": p.threshold,
        "maxent_alpha": cutoff.alpha,
        "maxent_beta": cutoff.beta,
        "distance_maxent": _ks_distance(sizes, cutoff),
        "mended_alpha": inverse.alpha,
        "mended_scale": inverse.scale,
        "distance_mended": _ks_distance(sizes, inverse),
    }
    return curves, summary


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Simulate one exit rate, and return the tables of sizes, growth rates and tail exponent.

    The table distribution has the density ``P`` of the final sizes, and aggregate that of the
    logarithm of their growth rates in one more step. The table tails has the estimate
    ``tail_alpha`` from each of several thresholds. In the summary, ``tent_aggregate`` is the
    log-likelihood per value of a Laplace distribution minus that of a Gaussian, for those
    logarithms.
    """
    keys = {"exit": p.exit_rate, "sigma": p.sigma, "walkers": p.walkers}
    random = np.random.default_rng(job.seed(**keys, steps=p.steps))
    sizes = relax(p.walkers, p.sigma, p.exit_rate, p.steps, random)
    curves, predictions = _describe_sizes(sizes, p)

    # Growth rates, among the walkers for which the added 1 is small beside the noise.
    large = sizes[sizes >= 5 / p.sigma]
    rates = multiply(large, p.sigma, random) / large
    edges = np.linspace(-4, 4, 33) * p.sigma
    aggregate = {"log_growth": (edges[1:] + edges[:-1]) / 2}
    aggregate |= bins.density(np.histogram(np.log(rates), edges)[0], edges, len(rates))

    tail = _pooled_tail(sizes, p, random)
    tails = [
        {"threshold": start, "exact_alpha": predictions["exact_alpha"]}
        | columns(tail_alpha=_tail_alpha(tail, start))
        for start in p.threshold * np.array(TAIL_STARTS)
    ]
    summary = columns(tail_alpha=_tail_alpha(tail, p.threshold), omega=_omega(large, rates))
    summary |= predictions | {"tent_aggregate": tent_score(np.log(rates))}
    return {
        "distribution": rows_of(curves, **keys),
        "aggregate": rows_of(aggregate, **keys),
        "summary": [keys | summary],
        "tails": [keys | row for row in tails],
    }
