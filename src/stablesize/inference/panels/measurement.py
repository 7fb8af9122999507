"""Maximum-likelihood estimates of a panel's rates and turnover, with their uncertainty.

A member's size is a number of *balls*, such as a firm's employees. In the process, each ball gives
birth at the rate b and dies at the rate d, and the whole member *exits* at the rate κ. A ball is
thus lost at the rate L = d + κ, and the *turnover* μ = κ/L is the share of the losses that are due
to exit. The data are `Pairs`: transitions of a member from a size ``before`` to a size ``after``.

The fitted `RateParameters` are ``logit_turnover`` = ln(κ/d), ``log_loss`` = ln L, and the array
``growth``, which sets the birth rate of each period. The same type also holds gradients with
respect to them. A fit is *on the boundary* if its logit is ±`LOGIT_BOUND`, which stands for a
turnover of 1 or 0.

The likelihood treats all transitions as independent draws from the process. Real members differ
from each other for years, and real periods differ too. So every standard error is the largest of
three: that under the model, and those of two sandwich estimators, clustered by member and by
period.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from stablesize.base.arrays import Floats
from stablesize.base.messages import Note
from stablesize.base.quantiles import CHI_SQUARE_95
from stablesize.inference.panels.histories import PRESENT, Pairs
from stablesize.inference.panels.likelihood import (
    LOGIT_BOUND,
    MIN_PAIRS,
    Derivatives,
    PanelLikelihood,
    RateParameters,
    differentiate,
    maximise,
    profile,
)
from stablesize.inference.panels.transitions import Rates

_MAX_SIZE = 500  # pairs that start at a larger size are left out, unless the median is larger
_BEYOND_PRECISION = 1e7  # the log-probabilities of larger sizes lose too many digits
_MAX_PAIRS_ABOVE = {100: 10_000, 20: 20_000}  # how many pairs that start above each size are kept

# The steps in the logit of the turnover by which an end of the interval is bracketed.
_FIRST_STEP_IN_ERRORS = 2.2  # a little beyond the 1.96 errors at which a parabola would end
_MAX_FIRST_STEP = 0.5
_FIRST_STEP_FROM_BOUNDARY = 2.0
_MAX_STEP = 4.0
_END_TOLERANCE = 1 / 300  # of a step


@dataclass(frozen=True)
class Measurement:
    """A maximum-likelihood fit: the ``point`` at which a ``likelihood`` has its maximum."""

    likelihood: PanelLikelihood
    point: RateParameters
    log_likelihood: float

    @property
    def pairs(self) -> Pairs:
        """The pairs of sizes that were fitted."""
        return self.likelihood.pairs

    @property
    def rates(self) -> Rates:
        """The estimated rates of each period."""
        return self.likelihood.rates(self.point)

    @property
    def turnover(self) -> float:
        """The estimated turnover μ = exit / (exit + death)."""
        return _turnover(self.point.logit_turnover)

    def estimate(self, quantity: Callable[[Rates], Floats]) -> tuple[float, float]:
        """Return the sum of a ``quantity`` over the periods, and its standard error.

        ``quantity`` takes the rates of all periods, and returns a term for each period. The error
        comes from the delta method.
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
        _, variance = self._variances(gradient)
        return value, math.sqrt(variance)

    def profile_interval(self) -> tuple[float, float]:
        """Return the 95% interval of the turnover, from the profile log-likelihood ℓ.

        It holds the turnovers μ with 2 (ℓ_max − ℓ(μ)) ≤ w χ², where χ² is the 95% point at one
        degree of freedom. The inflation w ≥ 1 is the ratio of the turnover's robust variance to its
        variance under the model.
        """
        model_variance, variance = self._turnover_variances()
        inflation = 1.0 if model_variance <= 0 else variance / model_variance
        allowed_drop = CHI_SQUARE_95 / 2 * inflation

        @cache
        def excess(logit_turnover: float) -> float:
            """Return √drop − √allowed_drop, which is nearly linear and is negative inside."""
            at_turnover = profile(self.likelihood, logit_turnover, self.point)
            drop = max(self.log_likelihood - at_turnover.log_likelihood, 0)
            return math.sqrt(drop) - math.sqrt(allowed_drop)

        error = math.sqrt(max(variance, 1e-8))  # never 0, so that the steps make progress
        low = self._end_of_interval(excess, error, side=-1)
        high = self._end_of_interval(excess, error, side=1)
        return low, high

    def _end_of_interval(self, excess: Callable[[float], float], error: float, side: int) -> float:
        """Return the lower (``side`` −1) or upper (1) end of the interval, a root of ``excess``.

        ``excess`` takes the logit of a turnover, and ``error`` is the standard error of that logit.
        The error only sets the first step, and has no effect if the fit is on the boundary.
        """
        inside = self.point.logit_turnover
        step = min(_FIRST_STEP_IN_ERRORS * error, _MAX_FIRST_STEP)
        is_leaving_boundary = self.point.is_on_boundary and side * inside < 0
        if is_leaving_boundary:
            # The likelihood is flat for as long as the rarer kind of loss is not expected to occur.
            # That is exit at turnover 0, and death at turnover 1. So skip to the odds κ/d at which
            # all the observed changes of size would hold a twentieth of such a loss.
            balls_moved = np.abs(self.pairs.before - self.pairs.after).sum()
            end_of_flat = -side * math.log(20 * (1 + balls_moved))
            if excess(end_of_flat) < 0:
                inside = end_of_flat
            step = _FIRST_STEP_FROM_BOUNDARY
        return _turnover(_first_root(excess, inside, step, side))

    @cached_property
    def _covariance(self) -> Floats:
        """The covariance of the parameters under the model: the inverse of the information.

        A turnover of 0 or 1 counts as fixed, so its row and column, which come first, stay 0.
        """
        information = self.likelihood.information(self.point)
        first_free = 1 if self.point.is_on_boundary else 0
        free = slice(first_free, None)
        covariance = np.zeros_like(information)
        covariance[free, free] = np.linalg.pinv(information[free, free], 1e-12, hermitian=True)
        return covariance

    @cached_property
    def _scores(self) -> Derivatives:
        """The scores of each distinct pair at the maximum: the derivatives of its ln P."""
        _, scores = self.likelihood.terms(self.point)
        return scores

    def _turnover_variances(self) -> tuple[float, float]:
        """Return the model variance and the robust variance of the logit of the turnover.

        The gradient of a single parameter is 1 for itself and 0 for all others.

        On the boundary the turnover counts as fixed, so both variances would be 0. Those of ln L
        are returned instead. They are not variances of the turnover, but there only their ratio
        affects `profile_interval`. The substitution assumes that differences between members and
        between periods inflate the variances of both parameters by about the same factor.
        """
        no_growth = np.zeros_like(self.point.growth)
        if self.point.is_on_boundary:
            return self._variances(RateParameters(logit_turnover=0, log_loss=1, growth=no_growth))
        return self._variances(RateParameters(logit_turnover=1, log_loss=0, growth=no_growth))

    def _variances(self, gradient: RateParameters) -> tuple[float, float]:
        """Return the model variance and the robust variance of a quantity with ``gradient`` g.

        With the covariance C of the parameters, the model variance is gᵀ C g. A pair with the
        scores s has the influence sᵀ C g on the quantity. A sandwich variance adds up the
        influences within each cluster, and sums the squares of those totals. The T periods are few,
        and their totals add up to 0 at the maximum, so their sum is multiplied by T / (T − 1). The
        robust variance is the largest of the model variance and the sandwich variances by member
        and by period.
        """
        response = self._covariance @ gradient.vector()
        model = gradient.vector() @ response
        influence = self._influence(RateParameters.from_vector(response))

        member_totals = np.bincount(self.pairs.member, influence)
        by_member = member_totals @ member_totals

        period_totals = np.bincount(self.pairs.period, influence)
        periods = max(int(np.count_nonzero(period_totals)), 2)
        by_period = period_totals @ period_totals * periods / (periods - 1)
        return float(model), float(max(model, by_member, by_period))

    def _influence(self, response: RateParameters) -> Floats:
        """Return for each pair the inner product of its scores with ``response``.

        ``response`` is the C g of `_variances`. Of the entries of ``growth``, a pair has a score
        only for that of its own period. Identical pairs share their scores, so the product is
        computed once for each distinct pair.
        """
        own_growth = response.growth[self.likelihood.growth_of_distinct]
        of_distinct = (
            self._scores.by_turnover * response.logit_turnover
            + self._scores.by_loss * response.log_loss
            + self._scores.by_growth * own_growth
        )
        return of_distinct[self.likelihood.distinct_of_pair]


def why_not_measured(pairs: Pairs) -> Note:
    """Return the reason why `measure` gives None for ``pairs``, as a clause with a kind.

    An example is "none of the members that can be used ever shrinks or exits", of the kind
    "no_losses".
    """
    no_maximum = Note("the sizes change too much for the process to be fitted", "no_maximum")
    return _why_insufficient(_usable_pairs(pairs)) or no_maximum


def _why_insufficient(usable: Pairs) -> Note | None:
    """Return the reason why these pairs cannot determine the rates, or None if they can.

    Pairs whose later size is unknown, which `PRESENT` marks, do not count.
    """
    known = usable.where(usable.after != PRESENT)
    if len(known.before) < MIN_PAIRS:
        needed = f"{MIN_PAIRS} transitions between periods, from sizes up to 10 million"
        return Note(f"that needs {needed}, and there are {len(known.before)}", "too_few_pairs")
    if not np.any(known.after < known.before):
        return Note("none of the members that can be used ever shrinks or exits", "no_losses")
    return None


def measure(pairs: Pairs) -> Measurement | None:
    """Fit the rates by maximum likelihood, or return None for a reason in `why_not_measured`."""
    pairs = _usable_pairs(pairs)
    if _why_insufficient(pairs):
        return None
    likelihood = PanelLikelihood(pairs)
    best = maximise(likelihood)
    if best is None:
        return None
    return Measurement(likelihood, best.point, best.log_likelihood)


def _usable_pairs(pairs: Pairs) -> Pairs:
    """Return the pairs without the very large sizes, and with a sample of the other large ones.

    Very large members would outweigh all the rest, and the sample keeps the fit quick. The
    likelihood is conditional on the first size, so selecting by that size alone adds no bias.
    """
    if not len(pairs.before):
        return pairs
    largest = max(_MAX_SIZE, float(np.median(pairs.before)))
    kept = pairs.before <= min(largest, _BEYOND_PRECISION)
    for size, max_pairs in _MAX_PAIRS_ABOVE.items():
        above = np.flatnonzero(kept & (pairs.before > size))
        shuffled = np.random.default_rng(0).permutation(above)
        kept[shuffled[max_pairs:]] = False
    return pairs.where(kept)


def _first_root(excess: Callable[[float], float], inside: float, step: float, side: int) -> float:
    """Return the first root of ``excess`` on one ``side`` of ``inside``, or else the bound.

    ``excess`` is negative at ``inside``. Steps that double bracket the root, and Brent's method
    finds it.
    """
    while True:
        outside = float(np.clip(inside + side * step, -LOGIT_BOUND, LOGIT_BOUND))
        if excess(outside) >= 0:
            tolerance = _END_TOLERANCE * min(step, _MAX_FIRST_STEP)
            return brentq(excess, inside, outside, xtol=tolerance)
        if outside == side * LOGIT_BOUND:
            return outside
        inside = outside
        step = min(2 * step, _MAX_STEP)


def _turnover(logit_turnover: float) -> float:
    """Convert a logit to a turnover, which is exactly 0 or 1 at the bounds of the search."""
    if logit_turnover <= -LOGIT_BOUND:
        return 0.0
    if logit_turnover >= LOGIT_BOUND:
        return 1.0
    return float(expit(logit_turnover))
