"""The rates of birth, death and exit that best explain how sizes changed, and their turnover."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import expit, exprel, log_expit, logit

from stablesize.base.arrays import Floats
from stablesize.inference.panels.histories import Pairs
from stablesize.inference.panels.kendall import lineage_sums

FEWEST_PAIRS = 20
_LARGEST, _SMALL, _MOST_OTHERS = 500, 100, 10_000
_BEYOND_PRECISION = 1e7
_STEP_BIAS = 0.02  # steps of q = 0.01, in place of steady rates, raise the estimate by up to this
_CHI2 = 3.841459  # 95%, with one degree of freedom
_LOG_LOSS = (-25.0, 14.0)
_GROWTH = (-40.0, 40.0)
_EDGE = 30.0  # a turnover whose logit is this far out stands for 0 or 1


class Rates(NamedTuple):
    """Per period: a ball's rates of birth and of death, and an urn's rate of exit."""

    birth: float
    death: float
    exit: float

    @classmethod
    def at(cls, x: Floats) -> "Rates":
        """From the logit of the turnover, ln(death + exit), and a measure of growth.

        The last is the log ratio of births to losses where they are rare, and their difference
        where they are frequent. So the search is well scaled for households and for cities.
        """
        loss = np.exp(x[1])
        return cls(loss * np.exp(x[2] / (1 + loss)), loss * expit(-x[0]), loss * expit(x[0]))

    def natural(self) -> Floats:
        """The logits of Kendall's a and g, and the logarithm of the exit rate."""
        growth = self.birth - self.death
        spread = max(growth, 0) + np.log(exprel(-abs(growth)))
        return np.log([self.death, self.birth, self.exit]) + np.array([spread - growth, spread, 0])

    def dying_out(self, sizes: Floats) -> Floats:
        """The chance that all the balls of an urn are lost within a period."""
        return np.exp(sizes * log_expit(self.natural()[0]))


def usable(pairs: Pairs) -> Pairs:
    """The pairs that start at 500 or less, or at the median if that is larger.

    Giants would outweigh all the rest. Beyond size 100, an even sample of 10,000 keeps the fit
    quick. A choice by the first size alone adds no bias.
    """
    if not len(pairs.before):
        return pairs
    kept = pairs.before <= min(max(_LARGEST, float(np.median(pairs.before))), _BEYOND_PRECISION)
    others = np.flatnonzero(kept & (pairs.before > _SMALL))
    kept[others] = False
    kept[others[:: len(others) // _MOST_OTHERS + 1]] = True
    return pairs.where(kept)


def log_probabilities(before: Floats, after: Floats, natural: Floats) -> tuple[Floats, Floats]:
    """ln P(after | before), and its derivatives in `Rates.natural`."""
    (a, g), exit_rate, stays = natural[:2], np.exp(natural[2]), after > 0
    logs, scores = np.empty(len(before)), np.zeros((len(before), 3))
    n, k = before[stays], after[stays]
    sums, lineages = lineage_sums(n, k, -a - g)
    logs[stays] = sums + n * log_expit(a) + k * log_expit(g) - exit_rate
    scores[stays] = np.column_stack(
        [n * expit(-a) - lineages, k * expit(-g) - lineages, 0 * n - exit_rate]
    )
    n = before[~stays]
    dies_out = n * log_expit(a) - exit_rate
    logs[~stays] = gone = np.logaddexp(np.log(-np.expm1(-exit_rate)), dies_out)
    scores[~stays, 0] = np.exp(dies_out - gone) * n * expit(-a)
    scores[~stays, 2] = exit_rate * np.exp(-exit_rate - gone) * -np.expm1(n * log_expit(a))
    return logs, scores


class _Likelihood:
    """That of some pairs, as a function of the three numbers of `Rates.at`."""

    def __init__(self, pairs: Pairs) -> None:
        distinct, self.row, self.counts = np.unique(
            pairs.before + 1j * pairs.after, return_inverse=True, return_counts=True
        )
        self._before, self._after = distinct.real.copy(), distinct.imag.copy()

    def terms(self, x: Floats) -> tuple[Floats, Floats]:
        """ln P of each distinct pair, and its derivatives."""
        logs, scores = log_probabilities(self._before, self._after, Rates.at(x).natural())
        steps = [Rates.at(x + h).natural() - Rates.at(x - h).natural() for h in 1e-5 * np.eye(3)]
        return logs, scores @ np.transpose(steps) / 2e-5

    def maximum(self, start: Floats, hold_turnover: bool) -> tuple[Floats, float]:
        """The likeliest point, and its log-likelihood."""

        def loss(x: Floats) -> tuple[float, Floats]:
            logs, scores = self.terms(x)
            return -float(self.counts @ logs), -self.counts @ scores

        turnover = (start[0], start[0]) if hold_turnover else (-_EDGE, _EDGE)
        options = {"ftol": 1e-13, "gtol": 1e-4, "maxiter": 200}
        bounds = [turnover, _LOG_LOSS, _GROWTH]
        found = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        return found.x, -found.fun


@dataclass(frozen=True)
class Measurement:
    """The likeliest rates for some pairs, with errors that allow for each member's own habits."""

    pairs: Pairs
    _likelihood: _Likelihood
    _point: Floats
    _loglik: float

    @property
    def rates(self) -> Rates:
        """The estimate."""
        return Rates.at(self._point)

    @property
    def turnover(self) -> float:
        """μ = exit / (exit + death)."""
        return _turnover(self._point[0])

    @cached_property
    def _covariances(self) -> tuple[Floats, Floats]:
        """Of the free numbers: under the model, and by the sandwich over members."""
        likelihood, x = self._likelihood, self._point
        free = [0, 1, 2] if abs(x[0]) < _EDGE else [1, 2]

        def gradient(at: Floats) -> Floats:
            return (likelihood.counts @ likelihood.terms(at)[1])[free]

        bends = [(gradient(x - h) - gradient(x + h)) / 2e-3 for h in 1e-3 * np.eye(3)[free]]
        plain, scores = np.linalg.pinv(bends), likelihood.terms(x)[1][likelihood.row]
        totals = np.array([np.bincount(self.pairs.member, scores[:, i]) for i in free])
        both = np.zeros((2, 3, 3))
        both[np.ix_([0, 1], free, free)] = plain, plain @ totals @ totals.T @ plain.T
        return both[0], both[1]

    @property
    def activity(self) -> tuple[float, float]:
        """The rate of births plus that of deaths, and its relative error."""

        def total(x: Floats) -> float:
            return sum(Rates.at(x)[:2])

        x = self._point
        slopes = np.array([np.log(total(x + h) / total(x - h)) / 2e-5 for h in 1e-5 * np.eye(3)])
        return total(x), np.sqrt(max(0, *(slopes @ c @ slopes for c in self._covariances)))

    def interval(self) -> tuple[float, float]:
        """The turnovers that the likelihood ratio accepts at 95%, widened by the sandwich."""
        at = 0 if abs(self._point[0]) < _EDGE else 1
        plain, robust = (covariance[at, at] for covariance in self._covariances)
        allowed = _CHI2 / 2 * (max(1, robust / plain) if plain > 0 else 1)

        def excess(x: float) -> float:
            loglik = self._likelihood.maximum(np.append(x, self._point[1:]), True)[1]
            return np.sqrt(max(self._loglik - loglik, 0)) - np.sqrt(allowed)

        def end(side: float) -> float:
            inside, step = self._point[0], 0.5
            while excess(outside := np.clip(inside + side * step, -_EDGE, _EDGE)) < 0:
                if outside == side * _EDGE:
                    return _turnover(outside)
                inside, step = outside, min(2 * step, 4)
            return _turnover(brentq(excess, inside, outside, xtol=1e-3))

        return end(-1) * (1 - _STEP_BIAS), end(1)


def _turnover(x: float) -> float:
    return float(expit(x)) if abs(x) < _EDGE else float(x > 0)


def measure(pairs: Pairs) -> Measurement | None:
    """Maximise the likelihood of the `usable` pairs.

    None if they are too few, show no loss, or change faster than the search can follow.
    """
    pairs = usable(pairs)
    if len(pairs.before) < FEWEST_PAIRS or not np.any(pairs.after < pairs.before):
        return None
    stays = pairs.after > 0
    moves = (pairs.after - pairs.before)[stays] ** 2 / (pairs.after + pairs.before)[stays]
    rate, gone = max(moves.mean() if stays.any() else 0, 1e-6), np.mean(~stays) / 4 + 1e-6
    start = np.array([logit(gone / (gone + rate)), np.clip(np.log(rate + gone), -20, 12), 0])
    likelihood = _Likelihood(pairs)
    point, loglik = likelihood.maximum(start, False)
    for edge in (-_EDGE, _EDGE):  # the search only creeps towards 0 and 1
        if abs(point[0]) > 4 and point[0] * edge > 0:
            other, at_edge = likelihood.maximum(np.append(edge, point[1:]), True)
            point, loglik = (other, at_edge) if at_edge > loglik - 1e-3 else (point, loglik)
    is_capped = point[1] >= _LOG_LOSS[1] or point[2] >= _GROWTH[1]
    return None if is_capped else Measurement(pairs, likelihood, point, loglik)
