"""Maximum likelihood for the law of the process, and its standard errors.

The parameters are the law's ``drift`` ≤ 1 and ``exit`` ≥ 0, so its two edges are plain bounds. The
search climbs along the scores, scaled by their covariance (the method of scoring).
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.samples.sample import Sample
from stablesize.theory.birth_death import BirthDeathLaw
from stablesize.theory.log_grid import LogGrid
from stablesize.theory.support import FAR, SizeRange

_DIFFERENCE = 1e-6  # the step of a derivative, in units of `_scales`
_LONGEST_STEP = 3.0  # of the search, in the same units
_ENOUGH = 1e-7  # a gain in log-likelihood that is not worth another step
_ROUNDING = 1e-13  # of the log-likelihood for each item
_MOST_STEPS = 500
_LEAST_CUTOFF = 1e-30  # a log-series with this β stands for P(n) ∝ 1/n, the flattest law of all
_LEAST_INDEPENDENCE = 1e-14  # the share of a score's variance that must be its own
_START_ALPHAS = (0.3, 1.0, 3.0)


def _scales(law: BirthDeathLaw) -> Floats:
    """The changes of ``drift`` and ``exit`` that alter the law markedly."""
    near_critical = min(law.exit, math.sqrt(law.exit / law.xmin))
    scales = np.array([abs(law.drift) + near_critical, law.exit + max(-law.drift, 0)])
    return np.maximum(scales, 1 / law.xmax)


def _moved(law: BirthDeathLaw, change: Floats) -> BirthDeathLaw:
    """The law with ``change`` added to its parameters, or else the nearest one that exists."""
    drift, exit_rate = min(law.drift + change[0], 1.0), law.exit + change[1]
    if exit_rate <= 0:
        drift, exit_rate = min(drift, -_LEAST_CUTOFF), 0.0
    return BirthDeathLaw(float(drift), float(exit_rate), law.xmin, law.xmax)


def _derivatives(function: Callable[[BirthDeathLaw], Floats], law: BirthDeathLaw) -> Floats:
    """A row for each parameter, in units of `_scales`. The differences lead away from the edges."""
    here, steps = function(law), np.array([-_DIFFERENCE, _DIFFERENCE])
    beside = [function(_moved(law, change)) for change in np.diag(steps * _scales(law))]
    return (np.array(beside) - here) / steps[:, None]


class _Likelihood:
    """The sample as a short list of sizes or classes, with their shares of the items."""

    def __init__(self, sample: Sample) -> None:
        self._items, shares = sample.n, sample.counts / sample.n
        self._logs = cache(lambda law: law.log_probabilities(self._firsts, self._counts))
        if sample.upper_bounds is None:
            grid = LogGrid(sample.sizes)
            self._firsts, self._shares = grid.nodes, grid.node_weights(shares)
            self._counts = np.ones(len(grid.nodes))
        else:
            seen = shares > 0
            self._firsts, self._shares = sample.sizes[seen], shares[seen]
            self._counts = sample.widths[seen]

    def per_item(self, law: BirthDeathLaw) -> float:
        """The log-likelihood for each item."""
        return float(self._shares @ self._logs(law))

    def _direction(self, law: BirthDeathLaw) -> tuple[Floats, float]:
        """The next step, and the slope of `per_item` along it. It stays on an edge if it must."""
        scores = _derivatives(self._logs, law)
        gradient = scores @ self._shares
        covariance = (scores * self._shares) @ scores.T - np.outer(gradient, gradient)
        covariance += _LEAST_INDEPENDENCE * np.diag(np.abs(np.diag(covariance)) + 1e-100)
        step = np.linalg.solve(covariance, gradient)
        held = np.array([law.drift == 1 and step[0] > 0, law.exit == 0 and step[1] < 0])
        if held.any():
            step = np.where(held, 0, gradient / np.diag(covariance))
        step /= max(1, np.abs(step).max() / _LONGEST_STEP)
        return step * _scales(law), float(step @ gradient)

    def _along(self, law: BirthDeathLaw, step: Floats, slope: float) -> BirthDeathLaw:
        """The best law that a few parabolas find along ``step``."""
        to_edges = [(1 - law.drift) / step[0] if step[0] > 0 else np.inf]
        to_edges.append(-law.exit / step[1] if step[1] < 0 else np.inf)
        longest = min(to_edges) * (1 + 1e-12)  # so that an edge is met exactly
        best, length = law, min(1.0, longest)
        for _ in range(30):
            trial = _moved(law, length * step)
            gain = self.per_item(trial) - self.per_item(law)
            if self.per_item(trial) > self.per_item(best):
                best = trial
            elif best is not law:
                break
            bend = slope * length - gain
            factor = np.clip(slope * length / (2 * bend), 0.1, 4) if bend > 0 else 4
            if gain > 0 and (0.8 < factor < 1.25 or (length == longest and factor > 1)):
                break
            length = min(length * factor, longest)
        return best

    def _onwards(self, earlier: BirthDeathLaw, law: BirthDeathLaw) -> BirthDeathLaw:
        """Go on from ``earlier`` through ``law``, with growing steps, while that gains."""
        step = np.array([law.drift - earlier.drift, law.exit - earlier.exit])
        while self.per_item(further := _moved(law, step)) > self.per_item(law):
            law, step = further, 2 * step
        return law

    def climb(self, law: BirthDeathLaw) -> BirthDeathLaw:
        """The maximum that is reached from ``law``."""
        earlier, enough = None, max(_ENOUGH / self._items, _ROUNDING / 100)
        for _ in range(_MOST_STEPS):
            step, slope = self._direction(law)
            if not slope > enough or (better := self._along(law, step, slope)) is law:
                return law
            # Far from the data the steps zigzag along a ridge, and two of them together follow it.
            earlier, law = law, self._onwards(earlier, better) if earlier else better
        raise StablesizeError("no fit of the law of the process was found: the search did not end")


def fit_birth_death(
    sample: Sample, size_range: SizeRange, near: BirthDeathLaw | None = None
) -> BirthDeathLaw:
    """The law that best explains ``sample``, all of which lies in ``size_range``.

    The search starts from ``near``. Without that it starts from each edge and from between them,
    since the likelihood can have more than one maximum.
    """
    likelihood, (xmin, xmax, _) = _Likelihood(sample), size_range
    if near is not None:
        return likelihood.climb(replace(near, xmin=xmin, xmax=xmax))
    rates = np.exp(-np.arange(0, np.log(sample.sizes[-1]) + 3, 1.5)).tolist()  # 1 over a size
    groups = [
        [(-rate, 0.0) for rate in rates],
        [(1.0, alpha) for alpha in _START_ALPHAS],
        [(rate, alpha * rate) for rate in rates[1:] for alpha in _START_ALPHAS],
    ]
    laws = ([BirthDeathLaw(*start, xmin, xmax) for start in group] for group in groups)
    found = [likelihood.climb(max(group, key=likelihood.per_item)) for group in laws]
    # Of laws that are equally good, one on an edge is the simplest.
    tie = max(_ENOUGH / sample.n, _ROUNDING)
    return max(found, key=lambda law: likelihood.per_item(law) + tie * (law.edge is not None))


def birth_death_errors(law: BirthDeathLaw, tail: Sample) -> dict[str, float]:
    """The errors of the law's `parameters` and of its ``drift``, from the Fisher information.

    Both parameters count as free on an edge too, since the truth may lie beside it.
    """
    if tail.upper_bounds is not None:
        firsts, counts = tail.sizes, tail.widths
        weights = np.ones(len(firsts))
    else:
        firsts, weights = law.size_range.support()
        counts = np.ones(len(firsts))
        if law.xmax == np.inf:  # a very heavy tail reaches beyond the support
            firsts, weights = np.append(firsts, FAR), np.append(weights, 1)
            counts = np.append(counts, np.inf)
    shares = weights * np.exp(law.log_probabilities(firsts, counts))
    firsts, counts, shares = (each[shares > 1e-30] for each in (firsts, counts, shares))
    scores = _derivatives(lambda other: other.log_probabilities(firsts, counts), law)
    _, singular, axes = np.linalg.svd((scores * np.sqrt(tail.n * shares)).T, full_matrices=False)

    # The derivatives of each quantity in drift and in exit.
    growth, sign = law.growth, np.sign(law.drift)
    with np.errstate(divide="ignore", invalid="ignore"):
        gradients = {
            "drift": np.array([1, 0]),
            "shape": growth**2 * np.array([law.exit, 1 - law.drift]),
            "growth": growth**2 * np.array([1, -1]),
            "alpha": np.array([-sign * law.alpha, 1]) / abs(law.drift),
            "beta": np.array([1 / (1 - law.drift) if law.beta else np.nan, 0]),
        }
        return {
            name: float(np.linalg.norm(axes @ (gradient * _scales(law)) / singular))
            for name, gradient in gradients.items()
        }
