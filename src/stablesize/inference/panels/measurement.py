"""The measured rates and turnover of a panel, with their standard errors and their interval.

The likelihood treats all changes as independent draws from the process. Real members differ from
each other for years on end, and real periods differ too. So every error is the largest of three:
that under the model, and those of two sandwich variances, clustered by member and by period.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from stablesize.base.arrays import Floats
from stablesize.base.quantiles import CHI_SQUARE_95
from stablesize.inference.panels.histories import PRESENT, Pairs
from stablesize.inference.panels.likelihood import (
    EDGE,
    FEWEST_PAIRS,
    Derivatives,
    PanelLikelihood,
    RateParameters,
    differentiate,
    maximise,
    profile,
)
from stablesize.inference.panels.transitions import Rates

_LARGEST_SIZE = 500  # unless the median is larger
_BEYOND_PRECISION = 1e7  # the log-probabilities of larger sizes lose too many digits
_MOST_PAIRS_ABOVE = {100: 10_000, 20: 20_000}  # by the size that they start above

# The steps in the logit of the turnover by which an end of the interval is bracketed.
_FIRST_STEP_IN_ERRORS = 2.2  # a little beyond the 1.96 errors at which a parabola would end
_LONGEST_FIRST_STEP = 0.5
_FIRST_STEP_FROM_EDGE = 2.0
_LONGEST_STEP = 4.0
_END_TOLERANCE = 1 / 300  # of a step


class Variances(NamedTuple):
    """The variance of an estimate under the model, and the larger of its two sandwich variances."""

    model: float
    sandwich: float

    @property
    def largest(self) -> float:
        """The variance that is reported."""
        return max(self.model, self.sandwich)

    @property
    def widening(self) -> float:
        """The factor by which the reported variance exceeds that under the model."""
        if self.model <= 0:
            return 1.0
        return self.largest / self.model


@dataclass(frozen=True)
class Measurement:
    """The ``point`` at which a ``likelihood`` has its maximum, and what follows from it."""

    likelihood: PanelLikelihood
    point: RateParameters
    log_likelihood: float

    @property
    def pairs(self) -> Pairs:
        """The pairs of sizes that went into the measurement."""
        return self.likelihood.pairs

    @property
    def rates(self) -> Rates:
        """The estimated rates of each period."""
        return self.likelihood.rates(self.point)

    @property
    def turnover(self) -> float:
        """μ = exit / (exit + death)."""
        return _turnover(self.point.logit_turnover)

    def estimate(self, quantity: Callable[[Rates], Floats]) -> tuple[float, float]:
        """The sum of a ``quantity`` over the periods, and its standard error by the delta method.

        ``quantity`` takes the rates of all periods, and returns a term for each period.
        """

        def terms(point: RateParameters) -> Floats:
            return quantity(self.likelihood.rates(point))

        slopes = differentiate(terms, self.point)
        gradient = RateParameters(
            logit_turnover=slopes.by_turnover.sum(),
            log_loss=slopes.by_loss.sum(),
            growth=np.bincount(self.likelihood.growth_of_period, slopes.by_growth).astype(float),
        )
        value = float(terms(self.point).sum())
        return value, math.sqrt(self._variances(gradient).largest)

    def likely_turnovers(self) -> tuple[float, float]:
        """The 95% interval of the turnover from the profile likelihood ℓ, widened by the sandwich.

        It holds the turnovers μ with 2 (ℓ_max − ℓ(μ)) ≤ w χ², where χ² is the 95% point at one
        degree of freedom and w ≥ 1 is the `Variances.widening` of the turnover.
        """
        variances = self._turnover_variances()
        allowed_drop = CHI_SQUARE_95 / 2 * variances.widening

        @cache
        def excess(logit_turnover: float) -> float:
            """Negative inside the interval. The roots make it nearly linear on either side."""
            at_turnover = profile(self.likelihood, logit_turnover, self.point)
            drop = max(self.log_likelihood - at_turnover.log_likelihood, 0)
            return math.sqrt(drop) - math.sqrt(allowed_drop)

        error = math.sqrt(max(variances.largest, 1e-8))  # never 0, so that the steps get somewhere
        low = self._end_of_interval(excess, error, side=-1)
        high = self._end_of_interval(excess, error, side=1)
        return low, high

    def _end_of_interval(self, excess: Callable[[float], float], error: float, side: int) -> float:
        """The turnover at which ``excess`` reaches 0, below (``side`` −1) or above (1) the best."""
        inside = self.point.logit_turnover
        step = min(_FIRST_STEP_IN_ERRORS * error, _LONGEST_FIRST_STEP)
        is_leaving_edge = self.point.is_on_edge and side * inside < 0
        if is_leaving_edge:
            # The likelihood is flat for as long as the rarer kind of loss is not expected to occur.
            # So skip to the odds at which all these changes would hold a twentieth of such a loss.
            balls_moved = np.abs(self.pairs.before - self.pairs.after).sum()
            end_of_flat = -side * math.log(20 * (1 + balls_moved))
            if excess(end_of_flat) < 0:
                inside = end_of_flat
            step = _FIRST_STEP_FROM_EDGE
        return _turnover(_first_root(excess, inside, step, side))

    @cached_property
    def _covariance(self) -> Floats:
        """The covariance of the parameters under the model: the inverse of the information.

        A turnover of 0 or 1 counts as fixed, so its row and column, which come first, stay 0.
        """
        information = self.likelihood.information(self.point)
        first_free = 1 if self.point.is_on_edge else 0
        free = slice(first_free, None)
        covariance = np.zeros_like(information)
        covariance[free, free] = np.linalg.pinv(information[free, free], 1e-12, hermitian=True)
        return covariance

    @cached_property
    def _scores(self) -> Derivatives:
        _, scores = self.likelihood.terms(self.point)
        return scores

    def _turnover_variances(self) -> Variances:
        """Those of the turnover's logit. On an edge it has none, and the log loss stands in."""
        no_growth = np.zeros_like(self.point.growth)
        if self.point.is_on_edge:
            return self._variances(RateParameters(logit_turnover=0, log_loss=1, growth=no_growth))
        return self._variances(RateParameters(logit_turnover=1, log_loss=0, growth=no_growth))

    def _variances(self, gradient: RateParameters) -> Variances:
        """The variances of a quantity that has this ``gradient`` g with respect to the parameters.

        With the covariance C, the variance under the model is gᵀ C g. A pair with the scores s has
        the influence sᵀ C g on the quantity. A sandwich variance adds up the influences within each
        cluster, and sums the squares of those totals. The T periods are few, and their totals add
        up to 0 at the maximum, so their sum is multiplied by T / (T − 1).
        """
        response = self._covariance @ gradient.vector()
        model = gradient.vector() @ response
        influence = self._influence(RateParameters.from_vector(response))

        member_totals = np.bincount(self.pairs.member, influence)
        by_member = member_totals @ member_totals

        period_totals = np.bincount(self.pairs.period, influence)
        periods = max(int(np.count_nonzero(period_totals)), 2)
        by_period = period_totals @ period_totals * periods / (periods - 1)
        return Variances(model=float(model), sandwich=float(max(by_member, by_period)))

    def _influence(self, response: RateParameters) -> Floats:
        """For each pair, the inner product of its scores with ``response``."""
        own_growth = response.growth[self.likelihood.growth_of_distinct]
        of_distinct = (
            self._scores.by_turnover * response.logit_turnover
            + self._scores.by_loss * response.log_loss
            + self._scores.by_growth * own_growth
        )
        return of_distinct[self.likelihood.distinct_of_pair]


def why_not_measured(pairs: Pairs) -> str:
    """The reason why `measure` gives None for ``pairs``."""
    return _lack_in(_usable(pairs)) or "the sizes leap too wildly for the process to follow them"


def _lack_in(usable: Pairs) -> str | None:
    known = usable.where(usable.after != PRESENT)
    if len(known.before) < FEWEST_PAIRS:
        return (
            f"it takes {FEWEST_PAIRS} changes from one period to the next, from sizes up to 10 "
            f"million, and there are {len(known.before)}"
        )
    if not np.any(known.after < known.before):
        return "no member that it would rest on ever shrinks or exits"
    return None


def measure(pairs: Pairs) -> Measurement | None:
    """Measure the rates by maximum likelihood. If that fails, `why_not_measured` has the reason."""
    pairs = _usable(pairs)
    if _lack_in(pairs):
        return None
    likelihood = PanelLikelihood(pairs)
    best = maximise(likelihood)
    if best is None:
        return None
    return Measurement(likelihood, best.point, best.log_likelihood)


def _usable(pairs: Pairs) -> Pairs:
    """The pairs without the giants, and with only a sample of the other large sizes.

    Giants would outweigh all the rest, and the sample keeps the fit quick. The likelihood is
    conditional on the first size, so a choice by that size alone adds no bias.
    """
    if not len(pairs.before):
        return pairs
    largest = max(_LARGEST_SIZE, float(np.median(pairs.before)))
    kept = pairs.before <= min(largest, _BEYOND_PRECISION)
    for size, most in _MOST_PAIRS_ABOVE.items():
        above = np.flatnonzero(kept & (pairs.before > size))
        shuffled = np.random.default_rng(0).permutation(above)
        kept[shuffled[most:]] = False
    return pairs.where(kept)


def _first_root(excess: Callable[[float], float], inside: float, step: float, side: int) -> float:
    """The first logit on one ``side`` of ``inside`` at which ``excess`` is 0, or else the edge.

    ``excess`` is negative at ``inside``. Steps that double bracket the root, and Brent's method
    finds it.
    """
    while True:
        outside = float(np.clip(inside + side * step, -EDGE, EDGE))
        if excess(outside) >= 0:
            tolerance = _END_TOLERANCE * min(step, _LONGEST_FIRST_STEP)
            return brentq(excess, inside, outside, xtol=tolerance)
        if outside == side * EDGE:
            return outside
        inside = outside
        step = min(2 * step, _LONGEST_STEP)


def _turnover(logit_turnover: float) -> float:
    if logit_turnover <= -EDGE:
        return 0.0
    if logit_turnover >= EDGE:
        return 1.0
    return float(expit(logit_turnover))
