"""The rates of birth, death and exit that best explain how sizes changed, and their turnover."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import expit, exprel, log_expit, logit

from stablesize.base.arrays import Floats, Ints
from stablesize.inference.panels.histories import PRESENT, Pairs
from stablesize.inference.panels.kendall import lineage_sums

FEWEST_PAIRS = 20
_LARGEST = 500
_MOST_ABOVE = {100: 10_000, 20: 20_000}  # the most pairs that start above each size
_BEYOND_PRECISION = 1e7
_CHI2 = 3.841459  # 95%, with one degree of freedom
_LOG_LOSS = (-25.0, 14.0)
_GROWTH = (-40.0, 40.0)
_EDGE = 30.0  # a turnover whose logit is this far out stands for 0 or 1


class Rates(NamedTuple):
    """A ball's rates of birth and of death and an urn's rate of exit, times the length of a period.

    Each is a number, or an array with one for each period or pair.
    """

    birth: Any
    death: Any
    exit: Any

    @classmethod
    def at(cls, x: Floats, durations: Floats) -> "Rates":
        """From the logit of the turnover, ln(death + exit), and a measure of each period's growth.

        That is the log ratio of births to losses where they are rare, and their difference where
        they are frequent. So the search is well scaled for households and for cities.
        """
        loss = np.exp(x[1]) * durations
        return cls(loss * np.exp(x[2:] / (1 + loss)), loss * expit(-x[0]), loss * expit(x[0]))

    def of(self, periods: Ints) -> "Rates":
        """The rates in each of ``periods``."""
        return Rates(*(rate[periods] for rate in self))

    def natural(self) -> Floats:
        """The logits of Kendall's a and g, and the logarithm of the exit rate."""
        growth = self.birth - self.death
        spread = np.maximum(growth, 0) + np.log(exprel(-abs(growth)))
        logs = np.log([self.death, self.birth, self.exit])
        return logs + np.array([spread - growth, spread, 0 * spread])

    def vanishing(self, sizes: Floats) -> Floats:
        """The chance that an urn exits or loses all its balls within a period."""
        return -np.expm1(-self.exit) + np.exp(sizes * log_expit(self.natural()[0]) - self.exit)


def usable(pairs: Pairs) -> Pairs:
    """The pairs that start at 500 or less, or at the median if that is larger.

    Giants would outweigh all the rest. A sample of the larger sizes keeps the fit quick.
    A choice by the first size alone adds no bias.
    """
    if not len(pairs.before):
        return pairs
    kept = pairs.before <= min(max(_LARGEST, float(np.median(pairs.before))), _BEYOND_PRECISION)
    for size, most in _MOST_ABOVE.items():
        above = np.flatnonzero(kept & (pairs.before > size))
        kept[np.random.default_rng(0).permutation(above)[most:]] = False
    return pairs.where(kept)


def log_probabilities(before: Floats, after: Floats, natural: Floats) -> tuple[Floats, Floats]:
    """ln P(after | before), and its derivatives in `Rates.natural`, which may differ by pair."""
    natural, stays = np.broadcast_to(natural.T, (len(before), 3)), after > 0
    logs, scores = np.empty(len(before)), np.zeros((len(before), 3))
    n, k, (a, g, log_exit) = before[stays], after[stays], natural[stays].T
    sums, lineages = lineage_sums(n, k, -a - g)
    logs[stays] = sums + n * log_expit(a) + k * log_expit(g) - np.exp(log_exit)
    scores[stays] = np.column_stack(
        [n * expit(-a) - lineages, k * expit(-g) - lineages, -np.exp(log_exit)]
    )
    left = after == 0
    n, a, exit_rate = before[left], natural[left, 0], np.exp(natural[left, 2])
    dies_out = n * log_expit(a) - exit_rate
    logs[left] = gone = np.logaddexp(np.log(-np.expm1(-exit_rate)), dies_out)
    scores[left, 0] = np.exp(dies_out - gone) * n * expit(-a)
    scores[left, 2] = exit_rate * np.exp(-exit_rate - gone) * -np.expm1(n * log_expit(a))
    unknown = after == PRESENT
    n, a, exit_rate = before[unknown], natural[unknown, 0], np.exp(natural[unknown, 2])
    lasts = -np.expm1(n * log_expit(a))
    logs[unknown] = np.log(lasts) - exit_rate
    scores[unknown, 0], scores[unknown, 2] = (1 - 1 / lasts) * n * expit(-a), -exit_rate
    return logs, scores


class _Likelihood:
    """That of some pairs, as a function of the numbers of `Rates.at`.

    Time is counted in periods of mean length. Periods with few pairs share one measure of growth.
    """

    def __init__(self, pairs: Pairs) -> None:
        self.durations = pairs.durations / pairs.durations.mean()
        has_own = np.bincount(pairs.period, minlength=len(self.durations)) >= FEWEST_PAIRS
        self.growth_of = np.unique(has_own.cumsum() * has_own, return_inverse=True)[1]
        self.size = 2 + self.growth_of.max() + 1
        changes = pairs.before * len(self.durations) + pairs.period + 1j * pairs.after
        _, first, self.row, self.counts = np.unique(
            changes, return_index=True, return_inverse=True, return_counts=True
        )
        self._pairs = pairs.where(first)
        self.own = 2 + self.growth_of[self._pairs.period]  # the third number of each pair

    def rates(self, x: Floats) -> Rates:
        """Those of each period."""
        return Rates.at(np.append(x[:2], x[2:][self.growth_of]), self.durations)

    def directions(self) -> Floats:
        """The turnover, the losses, and all growths at once, since a pair feels only one."""
        return np.eye(3)[:, np.minimum(np.arange(self.size), 2)]

    def terms(self, x: Floats) -> tuple[Floats, Floats]:
        """ln P of each distinct pair, and its derivatives in the three numbers that it has."""
        before, after, _, period, _ = self._pairs
        logs, scores = log_probabilities(before, after, self.rates(x).natural()[:, period])
        steps = 1e-5 * self.directions()
        slopes = np.array(
            [self.rates(x + h).natural() - self.rates(x - h).natural() for h in steps]
        )
        return logs, np.einsum("pn,xnp->px", scores, slopes[..., period]) / 2e-5

    def summed(self, by_pair: Floats) -> Floats:
        """For each of the numbers, the sum of a column of ``by_pair`` over the pairs with it."""
        sums = np.bincount(self.own, self.counts * by_pair[:, 2], self.size).astype(float)
        sums[:2] = self.counts @ by_pair[:, :2]
        return sums

    def information(self, x: Floats) -> Floats:
        """The negative of the second derivatives."""
        matrix = np.zeros((self.size, self.size))
        for i, step in enumerate(1e-3 * self.directions()):
            bends = self.summed(self.terms(x - step)[1] - self.terms(x + step)[1]) / 2e-3
            if i < 2:
                matrix[i] = matrix[:, i] = bends
            else:
                matrix[2:, 2:] = np.diag(bends[2:])
        return matrix

    def maximum(self, start: Floats, hold_turnover: bool) -> tuple[Floats, float]:
        """The likeliest point, and its log-likelihood. The search is in rough standard errors."""
        scale = np.sqrt(1 + self.summed(self.terms(start)[1] ** 2))

        def loss(scaled: Floats) -> tuple[float, Floats]:
            logs, scores = self.terms(scaled / scale)
            return -float(self.counts @ logs), -self.summed(scores) / scale

        turnover = (start[0], start[0]) if hold_turnover else (-_EDGE, _EDGE)
        bounds = np.array([turnover, _LOG_LOSS, *[_GROWTH] * (self.size - 2)]) * scale[:, None]
        options = {"ftol": 1e-13, "gtol": 1e-3, "maxiter": 300, "maxcor": 20}
        found = minimize(
            loss, start * scale, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        point = found.x / scale
        point[0] = start[0] if hold_turnover else point[0]
        return point, -found.fun


@dataclass(frozen=True)
class Measurement:
    """The likeliest rates for some pairs, and their errors."""

    pairs: Pairs
    _likelihood: _Likelihood
    _point: Floats
    _loglik: float

    @property
    def rates(self) -> Rates:
        """The estimate, for each period."""
        return self._likelihood.rates(self._point)

    @property
    def turnover(self) -> float:
        """μ = exit / (exit + death)."""
        return _turnover(self._point[0])

    @cached_property
    def _covariance(self) -> Floats:
        """Under the model. A turnover of 0 or 1 counts as fixed."""
        free = slice(0 if abs(self._point[0]) < _EDGE else 1, None)
        covariance = np.zeros((self._likelihood.size,) * 2)
        information = self._likelihood.information(self._point)[free, free]
        covariance[free, free] = np.linalg.pinv(information, 1e-12, hermitian=True)
        return covariance

    @cached_property
    def _scores(self) -> Floats:
        return self._likelihood.terms(self._point)[1]

    def _variances(self, slopes: Floats) -> tuple[float, float]:
        """Of a quantity with these derivatives: under the model, and the larger of two sandwiches.

        One allows for members with habits of their own, and the other for periods that differ.
        """
        likelihood, response = self._likelihood, self._covariance @ slopes
        pulls = self._scores[:, :2] @ response[:2] + self._scores[:, 2] * response[likelihood.own]
        by_member = np.bincount(self.pairs.member, pulls[likelihood.row])
        by_period = np.bincount(self.pairs.period, pulls[likelihood.row])
        periods = max(int(np.count_nonzero(by_period)), 2)
        robust = max(by_member @ by_member, by_period @ by_period * periods / (periods - 1))
        return float(slopes @ response), float(robust)

    def estimate(self, quantity: Callable[[Rates], Floats]) -> tuple[float, float]:
        """The sum of ``quantity``, which has a term for each period, and its standard error."""
        likelihood, x = self._likelihood, self._point
        changes = [
            (quantity(likelihood.rates(x + h)) - quantity(likelihood.rates(x - h))) / 2e-5
            for h in 1e-5 * likelihood.directions()
        ]
        slopes = np.append(np.sum(changes[:2], 1), np.bincount(likelihood.growth_of, changes[2]))
        return float(quantity(self.rates).sum()), math.sqrt(max(self._variances(slopes)))

    def likely_turnovers(self) -> tuple[float, float]:
        """Those that the likelihood ratio accepts at 95%, widened by the sandwich."""
        at = 0 if abs(self._point[0]) < _EDGE else 1
        plain, robust = self._variances(np.eye(1, self._likelihood.size, at)[0])
        allowed = _CHI2 / 2 * (max(1, robust / plain) if plain > 0 else 1)

        @cache
        def excess(x: float) -> float:
            loglik = self._likelihood.maximum(np.append(x, self._point[1:]), True)[1]
            return np.sqrt(max(self._loglik - loglik, 0)) - np.sqrt(allowed)

        def end(side: float) -> float:
            inside, step = self._point[0], min(2.2 * math.sqrt(max(plain, robust, 1e-8)), 0.5)
            if at == 1 and side * inside < 0:  # skip the turnovers at which no event is expected
                near = -side * math.log(20 * (1 + np.abs(np.subtract(*self.pairs[:2])).sum()))
                inside, step = near if excess(near) < 0 else inside, 2.0
            while excess(outside := np.clip(inside + side * step, -_EDGE, _EDGE)) < 0:
                if outside == side * _EDGE:
                    return _turnover(outside)
                inside, step = outside, min(2 * step, 4)
            return _turnover(brentq(excess, inside, outside, xtol=min(step, 0.5) / 300))

        return end(-1), end(1)


def _turnover(x: float) -> float:
    return float(expit(x)) if abs(x) < _EDGE else float(x > 0)


def _start(pairs: Pairs, likelihood: _Likelihood) -> Floats:
    """Rough rates, from the survivors' growth in each period and their scatter about it."""
    stays = pairs.where(pairs.after > 0)
    own = likelihood.growth_of[stays.period]
    before, after = (np.bincount(own, sizes, likelihood.size - 2) + 0.5 for sizes in stays[:2])
    expected = stays.before * (after / before)[own]
    moves = (stays.after - expected) ** 2 / (stays.after + expected)
    rate = max(moves.sum() / max(len(moves), 1), 1e-6)
    gone = np.mean(pairs.after == 0) / 4 + 1e-6
    loss = np.clip(rate + gone, np.exp(-20), np.exp(12))
    births = np.maximum(rate + np.log(after / before), loss / 10)
    growths = np.clip((1 + loss) * np.log(births / loss), *_GROWTH)
    return np.array([logit(gone / (gone + rate)), np.log(loss), *growths])


def measure(pairs: Pairs) -> Measurement | None:
    """Maximise the likelihood of the `usable` pairs, with a birth rate for each period.

    None if they are too few, show no loss, or change faster than the search can follow.
    """
    pairs = usable(pairs)
    known = pairs.where(pairs.after != PRESENT)
    if len(known.before) < FEWEST_PAIRS or not np.any(known.after < known.before):
        return None
    likelihood = _Likelihood(pairs)
    point, _ = likelihood.maximum(_start(pairs, likelihood), False)
    point, loglik = likelihood.maximum(point, False)  # in errors that suit the result
    for edge in (-_EDGE, _EDGE):  # the search only creeps towards 0 and 1
        if abs(point[0]) > 4 and point[0] * edge > 0:
            other, at_edge = likelihood.maximum(np.append(edge, point[1:]), True)
            point, loglik = (other, at_edge) if at_edge > loglik - 1e-3 else (point, loglik)
    is_capped = point[1] >= _LOG_LOSS[1] - 1e-9 or point[2:].max() >= _GROWTH[1] - 1e-9
    return None if is_capped else Measurement(pairs, likelihood, point, loglik)
