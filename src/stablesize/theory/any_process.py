"""The exact stationary state of any Markov process of sizes, and the method's predictions.

A member is one urn, firm or other thing with a size n = 1, 2, …. The *drift* a and the variance σ²
of a step are the mean and the variance of its change in size. The paper's method predicts the
distribution of maximum entropy with given means of ln σ(n) and of n. Our extended method replaces n
by a function φ(n) that allows for exit.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from stablesize.base.arrays import Bools, Floats
from stablesize.base.errors import StablesizeError
from stablesize.theory import maxent
from stablesize.theory.elimination import stationary_distribution
from stablesize.theory.extended import exits_per_step, integrated_phi
from stablesize.theory.steps import MIN_STEP_VARIANCE, Step, checked_values
from stablesize.theory.tabulated import TabulatedDistribution
from stablesize.theory.transitions import MAX_BYTES, TooLargeError, Transitions, transitions

_DEFAULT_LARGEST_SIZES = (1_250, 5_000, 20_000)  # tried in turn
_DEFAULT_MAX_BYTES = 1e9
_NEGLIGIBLE_TRUNCATION = 1e-10
_NEGLIGIBLE_FLOW = 1e-15  # the flow beyond the largest size, relative to the share near that size
_RUNAWAY_SHARE = 0.1  # with more members in the upper half of the last range, the sizes diverge
_NEGLIGIBLE_MEMBERS = 1e-6  # a share of the members that is small enough to ignore
_ROUNDING_RANGE = 1e-9  # if the values of ln σ or of φ differ by less, that is rounding


class StationaryState(NamedTuple):
    """The stationary ``distribution`` up to a largest size, and the effect of that truncation.

    ``share_at_top`` is the share of the members in the top tenth of the range, and ``truncation``
    is the share of the mean size that they hold. Both are 0 if no step goes beyond the range, as
    the process then ends there by itself.
    """

    distribution: TabulatedDistribution
    share_at_top: float = 0
    truncation: float = 0


@dataclass(frozen=True)
class AnyProcess:
    """A Markov process in which a member exits at ``exit_rate``, or else takes the ``step``.

    A member that exits or falls to size 0 is replaced by one of size ``entry``. ``exit_rate`` is
    the probability of exit in one step, as a number or a function of size.
    """

    step: Step
    exit_rate: Any
    entry: int

    def chain(self, largest: int, max_bytes: float = MAX_BYTES) -> Transitions:
        """Return the transition matrix, in which a step beyond ``largest`` ends at ``largest``.

        ``chain.beyond`` has the probability of such a step from each size. It is added to the last
        column of the blocks that reach ``largest``.
        """
        chain = transitions(self.step, self.exit_rate, largest, max_bytes)
        for block in chain.blocks:
            if block.next_sizes.stop == largest + 1:
                block.p[:, -1] += chain.beyond[block.sizes]
        return chain

    def stationary(self, largest: int, max_bytes: float = MAX_BYTES) -> StationaryState:
        """Return the exact stationary state on the sizes up to ``largest``."""
        chain = self.chain(largest, max_bytes)
        exact = TabulatedDistribution(stationary_distribution(chain, self.entry))
        at_top = exact.sizes > 0.9 * largest
        share = float(exact.probabilities[at_top].sum())
        if exact.mean_of(chain.beyond[1:]) <= _NEGLIGIBLE_FLOW * share:
            return StationaryState(exact)
        return StationaryState(exact, share, exact.mean_of(exact.sizes * at_top) / exact.mean)

    def _may_settle_beyond(self, largest: int) -> bool:
        """Return whether some size above ``largest`` has an upward drift and no exit.

        Members can then accumulate there, however rarely they arrive. An example is a drift that is
        negative below size 1,300 and positive from there to 2,500. Only the sizes up to the last
        default range are examined.
        """
        sizes = np.arange(largest + 1.0, _DEFAULT_LARGEST_SIZES[-1] + 1)
        try:
            never_exits = checked_values("exit_rate", self.exit_rate, sizes, 0, 1) == 0
            return bool(never_exits.any() and np.any(self.step.moments(sizes)[0][never_exits] > 0))
        except StablesizeError:  # the process is not defined so far out
            return False

    def stationary_with_adaptive_range(self) -> StationaryState:
        """Return the stationary state on the first default range whose truncation is negligible.

        The search also ends at the last range, or when the next one needs too much memory. Raise an
        error if the truncation then still matters, and the upper half of the range holds more than
        `_RUNAWAY_SHARE` of the members.
        """
        if 2 * self.entry > _DEFAULT_LARGEST_SIZES[-1]:
            message = f"the entry size {self.entry:,} exceeds the default range; give `largest`"
            raise StablesizeError(message, "bad_option", "largest")
        largest, *others = (size for size in _DEFAULT_LARGEST_SIZES if size >= 2 * self.entry)
        state = self.stationary(largest)
        for larger in others:
            if state.truncation <= _NEGLIGIBLE_TRUNCATION and not self._may_settle_beyond(largest):
                break
            try:
                state = self.stationary(larger, _DEFAULT_MAX_BYTES)
            except TooLargeError:
                break
            largest = larger
        in_upper_half = state.distribution.sf(largest / 2)
        if state.truncation > _NEGLIGIBLE_TRUNCATION and in_upper_half > _RUNAWAY_SHARE:
            raise StablesizeError(
                f"the process has no stationary distribution within {largest:,} sizes: the members "
                "spread or grow as far as they are allowed. Give it an exit rate or a negative "
                "drift, or give `largest` if the sizes end there or settle further out.",
                "not_stationary",
            )
        return state


def _interpolated(values: Floats, valid: Bools, exact: TabulatedDistribution, need: str) -> Floats:
    """Return ``values`` at the sizes of ``exact``, interpolated where they are not ``valid``.

    For example, the last row of a matrix may have no variance. If more than a negligible share of
    the members have such sizes, raise an error that names what the method would ``need``.
    """
    if exact.probabilities[~valid].sum() > _NEGLIGIBLE_MEMBERS:
        size = np.argmax(exact.probabilities * ~valid) + 1
        raise StablesizeError(f"it needs {need}, which size {size:,} lacks", "undefined_constraint")
    return np.interp(exact.sizes, exact.sizes[valid], values[valid])


def _drift_and_variance(step: Step, exact: TabulatedDistribution) -> tuple[Floats, Floats]:
    """Return the drift and the variance of a step from each size of ``exact``.

    Both are interpolated at rare sizes whose variance is 0 or not finite.
    """
    drift, variance = step.moments(exact.sizes)
    valid = np.isfinite(drift + variance) & (variance > MIN_STEP_VARIANCE)
    need = "a step with a finite variance above 0"
    return _interpolated(drift, valid, exact, need), _interpolated(variance, valid, exact, need)


def _zero_if_constant(values: Floats) -> Floats:
    """Return ``values``, or zeros if they differ from each other only by rounding.

    Otherwise the rounding errors would act as a constraint in `maximum_entropy_like`.
    """
    return values if np.ptp(values) > _ROUNDING_RANGE else np.zeros(len(values))


def step_entropy(process: AnyProcess, exact: TabulatedDistribution) -> Floats:
    """Return the paper's entropy of a step, ln σ, at each size of ``exact``.

    Up to a constant, that is the entropy of a Gaussian with the variance σ² of the step.
    """
    _, variance = _drift_and_variance(process.step, exact)
    return _zero_if_constant(np.log(variance) / 2)


def step_phi(process: AnyProcess, exact: TabulatedDistribution) -> Floats:
    """Return φ of the extended method at each size of ``exact``.

    φ is the integral of w − 2a/σ² over the size, where w is 0 without exit and otherwise solves the
    differential equation in `stablesize.theory.extended`. For small steps, the stationary
    distribution is then P(n) ∝ exp(−2·ln σ(n) − φ(n)).
    """
    exit_rates = checked_values("exit_rate", process.exit_rate, exact.sizes, 0, 1)
    exit_rates = _interpolated(exit_rates, exit_rates < 1, exact, "an exit rate below 1")
    drift, variance = _drift_and_variance(process.step, exact)
    return _zero_if_constant(integrated_phi(drift, variance, exits_per_step(exit_rates)))


def maximum_entropy_like(
    exact: TabulatedDistribution, functions: dict[str, Floats]
) -> tuple[dict[str, float], TabulatedDistribution]:
    """Return the multipliers and the maximum-entropy distribution with the means of ``exact``.

    That distribution is P(n) ∝ exp(−Σ λ_k·f_k(n)), with a multiplier λ_k for each function f_k.

    Each of ``functions`` is given by its values at the sizes. A constant one constrains nothing,
    and gets the multiplier 0. The distribution ends where ``exact`` does, so a multiplier may be
    negative. It also starts where ``exact`` does, as at the entry size of members that only grow.
    """
    if exact.probabilities.max() > 1 - _NEGLIGIBLE_MEMBERS:
        size = exact.probabilities.argmax() + 1
        raise StablesizeError(f"nearly all members have the size {size}", "no_fit")
    start = int(np.argmax(exact.probabilities > 0))
    constraints: dict[str, maxent.Constraint] = {
        name: (partial(np.interp, xp=exact.sizes, fp=values), exact.mean_of(values))
        for name, values in functions.items()
        if np.ptp(values[start:]) > 0
    }
    found = maxent.solve(exact.sizes[start:], constraints)
    multipliers = dict.fromkeys(functions, 0.0) | found.multipliers
    return multipliers, TabulatedDistribution(np.append(np.zeros(start), found.probabilities))
