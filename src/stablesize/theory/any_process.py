"""Any process of one member's size: its exact stationary state, and the method's predictions."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from stablesize.base.arrays import Bools, Floats
from stablesize.base.errors import StablesizeError
from stablesize.theory import maxent
from stablesize.theory.elimination import stationary_distribution
from stablesize.theory.extended import exits_per_step, integrated_phi
from stablesize.theory.steps import MIN_VARIANCE, Step, checked_values
from stablesize.theory.tabulated import TabulatedDistribution
from stablesize.theory.transitions import MOST_BYTES, TooLargeError, Transitions, transitions

LARGEST_SIZES = (1_250, 5_000, 20_000)  # tried in turn
_MOST_BYTES_UNASKED = 1e9
_NEGLIGIBLE_TRUNCATION = 1e-10
_NEGLIGIBLE_FLOW = 1e-15  # of the members at the top, that step beyond the largest size
_RUNAWAY_SHARE = 0.1  # of the members, in the upper half of the last range that is tried
_NEGLIGIBLE_SHARE = 1e-6  # of the members, at whose sizes a function is undefined
_CONSTANT = 1e-9  # if the values of ln σ or of φ differ by less, that is rounding


class Stationary(NamedTuple):
    """The stationary ``law`` up to a largest size, and how much that bound matters.

    ``share_at_top`` is the share of the members in the top tenth of the range, and ``truncation``
    is the share of the mean size that they hold. Both are 0 if no step goes beyond the range, as
    the process then ends there by itself.
    """

    law: TabulatedDistribution
    share_at_top: float = 0
    truncation: float = 0


@dataclass(frozen=True)
class AnyProcess:
    """A member exits at ``exit_rate``, or takes the ``step``. A new one has the size ``entry``."""

    step: Step
    exit_rate: Any
    entry: int

    def chain(self, largest: int, most_bytes: float = MOST_BYTES) -> Transitions:
        """Its transitions, where a step beyond ``largest`` ends there."""
        chain = transitions(self.step, self.exit_rate, largest, most_bytes)
        chain.cap()
        return chain

    def stationary(self, largest: int, most_bytes: float = MOST_BYTES) -> Stationary:
        """The exact stationary state on the sizes up to ``largest``."""
        chain = self.chain(largest, most_bytes)
        law = TabulatedDistribution(stationary_distribution(chain, self.entry))
        at_top = law.sizes > 0.9 * largest
        share = float(law.probabilities[at_top].sum())
        if law.mean_of(chain.beyond[1:]) <= _NEGLIGIBLE_FLOW * share:
            return Stationary(law)
        return Stationary(law, share, law.mean_of(law.sizes * at_top) / law.mean_of(law.sizes))

    def _may_settle_beyond(self, largest: int) -> bool:
        """Whether larger members drift upwards and never exit, so that they could gather there."""
        sizes = np.arange(largest + 1.0, LARGEST_SIZES[-1] + 1)
        try:
            never_exits = checked_values("exit_rate", self.exit_rate, sizes, 0, 1) == 0
            return bool(never_exits.any() and np.any(self.step.moments(sizes)[0][never_exits] > 0))
        except StablesizeError:  # the process is not defined so far out
            return False

    def stationary_without_bound(self) -> Stationary:
        """The same on ever more sizes, until the truncation is negligible or a limit is reached."""
        if 2 * self.entry > LARGEST_SIZES[-1]:
            raise StablesizeError(f"with the entry size {self.entry:,}, give `largest` as well")
        first, *others = (size for size in LARGEST_SIZES if size >= 2 * self.entry)
        found = self.stationary(first)
        for largest in others:
            is_enough = found.truncation <= _NEGLIGIBLE_TRUNCATION
            if is_enough and not self._may_settle_beyond(len(found.law.sizes)):
                break
            try:
                found = self.stationary(largest, _MOST_BYTES_UNASKED)
            except TooLargeError:
                break
        largest = len(found.law.sizes)
        if found.truncation > _NEGLIGIBLE_TRUNCATION and found.law.sf(largest / 2) > _RUNAWAY_SHARE:
            raise StablesizeError(
                f"the process has no stationary distribution within {largest:,} sizes: the members "
                "spread or grow as far as they are allowed. Give it an exit rate or a negative "
                "drift, or give `largest` if the sizes end there or settle further out."
            )
        return found


def _filled_in(values: Floats, defined: Bools, law: TabulatedDistribution, needed: str) -> Floats:
    """``values`` at the sizes of ``law``, where neighbours stand in for those that are not defined.

    That is for sizes that next to no member has, such as the last row of a matrix.
    """
    if law.probabilities[~defined].sum() > _NEGLIGIBLE_SHARE:
        size = np.argmax(law.probabilities * ~defined) + 1
        raise StablesizeError(f"it needs {needed}, which size {size:,} lacks")
    return np.interp(law.sizes, law.sizes[defined], values[defined])


def _drift_and_variance(process: AnyProcess, law: TabulatedDistribution) -> tuple[Floats, Floats]:
    drift, variance = process.step.moments(law.sizes)
    defined = np.isfinite(drift + variance) & (variance > MIN_VARIANCE)
    needed = "a step with a finite variance above 0"
    return _filled_in(drift, defined, law, needed), _filled_in(variance, defined, law, needed)


def _without_noise(values: Floats) -> Floats:
    return values if np.ptp(values) > _CONSTANT else np.zeros(len(values))


def step_entropy(process: AnyProcess, law: TabulatedDistribution) -> Floats:
    """The paper's entropy of a step, ln σ, at each size of ``law``."""
    _, variance = _drift_and_variance(process, law)
    return _without_noise(np.log(variance) / 2)


def step_phi(process: AnyProcess, law: TabulatedDistribution) -> Floats:
    """φ of the extended method, at each size of ``law``."""
    exit_rates = checked_values("exit_rate", process.exit_rate, law.sizes, 0, 1)
    exit_rates = _filled_in(exit_rates, exit_rates < 1, law, "an exit rate below 1")
    drift, variance = _drift_and_variance(process, law)
    return _without_noise(integrated_phi(drift, variance, exits_per_step(exit_rates)))


def with_the_means_of(
    law: TabulatedDistribution, functions: dict[str, Floats]
) -> tuple[dict[str, float], TabulatedDistribution]:
    """The multipliers and the distribution of largest entropy that shares these means with ``law``.

    Each function is given by its values at the sizes. A constant one constrains nothing, and gets
    the multiplier 0. The distribution ends where ``law`` does, so a multiplier may be negative. It
    also starts where ``law`` does, as at the entry size of members that only grow.
    """
    if law.probabilities.max() > 1 - _NEGLIGIBLE_SHARE:
        raise StablesizeError(f"nearly all members have the size {law.probabilities.argmax() + 1}")
    start = int(np.argmax(law.probabilities > 0))
    constraints: dict[str, maxent.Constraint] = {
        name: (partial(np.interp, xp=law.sizes, fp=values), law.mean_of(values))
        for name, values in functions.items()
        if np.ptp(values[start:]) > 0
    }
    found = maxent.solve(law.sizes[start:], constraints)
    multipliers = dict.fromkeys(functions, 0.0) | found.multipliers
    return multipliers, TabulatedDistribution(np.append(np.zeros(start), found.probabilities))
