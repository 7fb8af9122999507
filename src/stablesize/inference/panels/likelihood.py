"""The likelihood of the rates of birth, death and exit, and the search for its maximum.

A panel has the sizes of the same members, such as firms, in several periods. A size is a number of
*balls*, such as employees. Each ball gives birth to another at the rate b and dies at the rate d.
The whole member *exits*, with all its balls at once, at the rate κ. So a ball is lost at the rate
d + κ, and the *turnover* κ/(d + κ) is the share of those losses that are due to exit.

The log-likelihood is the sum of ln P(after | before) over all *pairs*, each of which is one
member's size in one period and in a later one. The later size is 0 if the member vanished. All
periods share the rates of death and exit, but each has its own rate of birth. When a large member
exits, all others grow faster in that period, so a single birth rate would bias the turnover down.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.special import expit, logit

from stablesize.base.arrays import Floats, Ints
from stablesize.inference.panels.histories import Pairs
from stablesize.inference.panels.transitions import Rates, log_probabilities

MIN_PAIRS = 20  # the transitions needed to estimate the rates of a panel, or of one period

# The bounds of the search. A logit of ±LOGIT_BOUND stands for a turnover of 1 or 0.
LOGIT_BOUND = 30.0
_MIN_LOG_LOSS = -25.0
_MAX_LOG_LOSS = 14.0
_MAX_GROWTH = 40.0

_NEAR_BOUNDARY = 4.0  # beyond this logit, within 2% of 0 or 1, the boundary itself is tried
_TIE = 1e-3  # the boundary is chosen unless its log-likelihood is lower by more than this
_SEARCH_OPTIONS = {"ftol": 1e-13, "gtol": 1e-3, "maxiter": 300, "maxcor": 20}
_HESSIAN_STEP = 1e-3  # wider than the usual step, since scores are finite differences themselves


class RateParameters(NamedTuple):
    """The rates b, d and κ in the coordinates of the search.

    ``logit_turnover`` is ln(κ/d), the logit of the turnover. ``log_loss`` is ln L, where the *loss*
    L = d + κ is the rate at which a ball is lost, for a period of mean length. ``growth`` has an
    entry for each birth rate, which is (1 + L) ln(b/L) with that period's loss. This is about
    ln(b/L) where events are rare, and about b − L where they are frequent, so the search is well
    scaled both for households and for cities.
    """

    logit_turnover: float
    log_loss: float
    growth: Floats

    @classmethod
    def from_vector(cls, vector: Floats) -> "RateParameters":
        """Return the parameters in an array that `vector` made."""
        logit_turnover, log_loss, *growth = vector
        return cls(logit_turnover, log_loss, np.array(growth))

    def vector(self) -> Floats:
        """Return all parameters in one array, in the order of the fields."""
        return np.concatenate([[self.logit_turnover, self.log_loss], self.growth])

    @property
    def is_on_boundary(self) -> bool:
        """Whether the turnover is 0 or 1."""
        return abs(self.logit_turnover) >= LOGIT_BOUND


class Derivatives(NamedTuple):
    """The derivatives of an array with respect to each field of `RateParameters`.

    A pair or a period depends on only one entry of ``growth``. So shifting all entries at once
    gives its derivative with respect to its own, and three arrays serve any number of periods.
    """

    by_turnover: Floats
    by_loss: Floats
    by_growth: Floats


def differentiate(
    function: Callable[[RateParameters], Floats], point: RateParameters, step: float = 1e-5
) -> Derivatives:
    """Return the derivatives of ``function`` at ``point``, by central differences."""

    def by(name: str) -> Floats:
        value = getattr(point, name)
        above = function(point._replace(**{name: value + step}))
        below = function(point._replace(**{name: value - step}))
        return (above - below) / (2 * step)

    return Derivatives(by("logit_turnover"), by("log_loss"), by("growth"))


class PanelLikelihood:
    """The likelihood of ``pairs`` as a function of `RateParameters`.

    Attributes
    ----------
    durations
        The length of each period, relative to their mean.
    growth_of_period
        For each period, the index of its entry in `RateParameters.growth`.
    distinct, counts
        The pairs that differ in their sizes or their period, and how often each occurs. The
        probabilities are computed only for these.
    distinct_of_pair
        For each of ``pairs``, its index in ``distinct``.
    """

    def __init__(self, pairs: Pairs) -> None:
        self.pairs = pairs
        self.durations = pairs.durations / pairs.durations.mean()
        self.growth_of_period = _growth_indices(pairs)
        self.growth_count = int(self.growth_of_period.max()) + 1
        _, first, self.distinct_of_pair, self.counts = np.unique(
            _transition_keys(pairs), return_index=True, return_inverse=True, return_counts=True
        )
        self.distinct = pairs.where(first)
        self.growth_of_distinct = self.growth_of_period[self.distinct.period]

    def rates(self, point: RateParameters) -> Rates:
        """Return the rates of each period at ``point``.

        With the loss L of that period and the turnover μ, they are b = L exp(growth / (1 + L)),
        d = (1 − μ) L and κ = μ L.
        """
        loss = np.exp(point.log_loss) * self.durations
        growth = point.growth[self.growth_of_period]
        return Rates(
            birth=loss * np.exp(growth / (1 + loss)),
            death=loss * expit(-point.logit_turnover),
            exit=loss * expit(point.logit_turnover),
        )

    def terms(self, point: RateParameters) -> tuple[Floats, Derivatives]:
        """Return ln P of each distinct pair, and its scores, which are the derivatives of ln P.

        P depends on the rates only through *Kendall's parameters* logit a, logit g and ln κ. Here a
        is the probability that a ball leaves no descendant in the period, and g is the ratio of the
        geometric distribution of their number if it leaves any. The scores with respect to those
        three are exact. The chain rule turns them into those for `RateParameters`, with a Jacobian
        from finite differences.
        """

        def kendall_parameters(at: RateParameters) -> Floats:
            return self.rates(at).kendall_parameters()

        period = self.distinct.period
        logs, kendall_scores = log_probabilities(
            self.distinct.before, self.distinct.after, kendall_parameters(point)[:, period]
        )
        jacobian = differentiate(kendall_parameters, point)
        scores = [np.sum(kendall_scores * slopes[:, period], axis=0) for slopes in jacobian]
        return logs, Derivatives(*scores)

    def summed(self, terms: Derivatives) -> Floats:
        """Return for each parameter the sum of its ``terms`` over all pairs that depend on it.

        ``terms`` has entries for the distinct pairs. The sums are in the order of
        `RateParameters.vector`.
        """
        by_growth = np.bincount(
            self.growth_of_distinct, self.counts * terms.by_growth, self.growth_count
        )
        sums = RateParameters(
            logit_turnover=float(self.counts @ terms.by_turnover),
            log_loss=float(self.counts @ terms.by_loss),
            growth=by_growth.astype(float),
        )
        return sums.vector()

    def information(self, point: RateParameters) -> Floats:
        """Return the observed information, which is minus the Hessian of the log-likelihood.

        The Hessian comes from central differences of the gradient. No pair depends on two entries
        of ``growth``, so their block is diagonal, and only the first two rows and columns are full.

        Shifting all entries of ``growth`` at once gives the diagonal of that block. It also changes
        the first two entries of the gradient, but those changes are sums of mixed derivatives and
        do not belong on the diagonal. They are overwritten when the two full rows and columns are
        filled in.
        """

        def gradient(at: RateParameters) -> Floats:
            _, scores = self.terms(at)
            return self.summed(scores)

        second = differentiate(gradient, point, _HESSIAN_STEP)
        hessian = np.diag(second.by_growth)
        for index, row in enumerate([second.by_turnover, second.by_loss]):
            hessian[index, :] = row
            hessian[:, index] = row
        return -hessian


def _growth_indices(pairs: Pairs) -> Ints:
    """Return the index of each period's birth rate. Periods with too few pairs share one rate.

    For example, periods with 50, 5, 50 and 5 pairs get the indices 1, 0, 2 and 0.
    """
    pairs_in_period = np.bincount(pairs.period, minlength=len(pairs.durations))
    periods = np.arange(len(pairs.durations))
    owners = np.where(pairs_in_period >= MIN_PAIRS, periods, -1)
    return _ranks(owners)


def _transition_keys(pairs: Pairs) -> Ints:
    """Return an integer key for each pair, which identifies its two sizes and its period.

    Sorting these is much quicker than sorting rows of three numbers.
    """
    columns = (_ranks(pairs.before), pairs.period, _ranks(pairs.after))
    shape = [column.max() + 1 for column in columns]
    return np.ravel_multi_index(columns, shape)


def _ranks(values: np.ndarray) -> Ints:
    """Return for each value its index among the sorted distinct values."""
    return np.searchsorted(np.unique(values), values)


class Maximum(NamedTuple):
    """The parameters at which a search ended, and the log-likelihood there."""

    point: RateParameters
    log_likelihood: float


def maximise(likelihood: PanelLikelihood) -> Maximum | None:
    """Return the maximum of the likelihood, or None if losses or births reach their bounds."""
    best = _search(likelihood, _starting_point(likelihood))
    # A search is scaled for its start, which was rough, so a second one refines the result.
    best = _search(likelihood, best.point)

    # The likelihood flattens towards a turnover of 0 or 1, so the search never gets there.
    if abs(best.point.logit_turnover) > _NEAR_BOUNDARY:
        boundary = np.copysign(LOGIT_BOUND, best.point.logit_turnover)
        on_boundary = profile(likelihood, boundary, best.point)
        if on_boundary.log_likelihood > best.log_likelihood - _TIE:
            best = on_boundary

    rounding = 1e-9
    loss_is_capped = best.point.log_loss >= _MAX_LOG_LOSS - rounding
    growth_is_capped = best.point.growth.max() >= _MAX_GROWTH - rounding
    if loss_is_capped or growth_is_capped:
        return None
    return best


def profile(likelihood: PanelLikelihood, logit_turnover: float, start: RateParameters) -> Maximum:
    """Return the profile likelihood: the maximum over all other parameters at a fixed turnover."""
    start = start._replace(logit_turnover=logit_turnover)
    found = _search(likelihood, start, min_logit=logit_turnover, max_logit=logit_turnover)
    # Scaling and unscaling may have rounded the logit, and a boundary value must stay exact.
    point = found.point._replace(logit_turnover=logit_turnover)
    return Maximum(point, found.log_likelihood)


def _search(
    likelihood: PanelLikelihood,
    start: RateParameters,
    min_logit: float = -LOGIT_BOUND,
    max_logit: float = LOGIT_BOUND,
) -> Maximum:
    """Maximise the likelihood by L-BFGS-B, with the logit of the turnover between two bounds.

    Each parameter is multiplied by √(1 + Σ score²) at the start. The sum estimates its information,
    so the search moves in units of about one standard error in every direction.
    """
    _, scores = likelihood.terms(start)
    squared_scores = Derivatives(*np.square(scores))
    scale = np.sqrt(1 + likelihood.summed(squared_scores))

    def cost_and_gradient(scaled: Floats) -> tuple[float, Floats]:
        logs, scores = likelihood.terms(RateParameters.from_vector(scaled / scale))
        log_likelihood = float(likelihood.counts @ logs)
        gradient = likelihood.summed(scores) / scale
        return -log_likelihood, -gradient

    max_growth = np.full(likelihood.growth_count, _MAX_GROWTH)
    lower = RateParameters(min_logit, _MIN_LOG_LOSS, -max_growth)
    upper = RateParameters(max_logit, _MAX_LOG_LOSS, max_growth)
    found = minimize(
        cost_and_gradient,
        start.vector() * scale,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(lower.vector() * scale, upper.vector() * scale),
        options=_SEARCH_OPTIONS,
    )
    return Maximum(RateParameters.from_vector(found.x / scale), -found.fun)


def _starting_point(likelihood: PanelLikelihood) -> RateParameters:
    """Return rough estimates of the parameters, by the method of moments.

    The survivors' total size grows by the factor e^(b−d), which gives b − d. A size n scatters
    about its expected value with a variance of about (b + d) n ≈ 2 d n, which gives d. Most members
    that vanish are small ones that died out, so only a quarter of them is attributed to κ.
    """
    tiny_rate = 1e-6  # keeps the logarithms finite
    pairs = likelihood.pairs
    survivors = pairs.where(pairs.after > 0)
    growth_index = likelihood.growth_of_period[survivors.period]

    # Half a ball gives a period without survivors a factor of 1.
    total_before = np.bincount(growth_index, survivors.before, likelihood.growth_count) + 0.5
    total_after = np.bincount(growth_index, survivors.after, likelihood.growth_count) + 0.5
    growth_factor = total_after / total_before

    expected = survivors.before * growth_factor[growth_index]
    scatter = (survivors.after - expected) ** 2 / (survivors.after + expected)
    death = max(scatter.sum() / max(len(scatter), 1), tiny_rate)
    exit_rate = np.mean(pairs.after == 0) / 4 + tiny_rate

    loss = np.clip(death + exit_rate, np.exp(-20), np.exp(12))  # well inside the search's bounds
    births = np.maximum(death + np.log(growth_factor), loss / 10)  # positive even in a slump
    growth = (1 + loss) * np.log(births / loss)
    return RateParameters(
        logit_turnover=logit(exit_rate / (exit_rate + death)),
        log_loss=np.log(loss),
        growth=np.clip(growth, -_MAX_GROWTH, _MAX_GROWTH),
    )
