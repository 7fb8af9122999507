"""Any process of one member's size: its exact stationary state, and the method's predictions."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.theory import maxent
from stablesize.theory.elimination import stationary_distribution
from stablesize.theory.extended import exits_per_step, integrated_phi
from stablesize.theory.steps import Step, checked_values
from stablesize.theory.tabulated import TabulatedLaw
from stablesize.theory.transitions import MOST_BYTES, TooLargeError, Transitions, transitions

LARGEST_SIZES = (1_250, 5_000, 20_000)  # tried in turn
_MOST_BYTES_UNASKED = 1e9
_NEGLIGIBLE_TRUNCATION = 1e-10
_NEGLIGIBLE_FLOW = 1e-15  # of the members at the top, that step beyond the largest size
_RUNAWAY_SHARE = 0.1  # of the members, in the upper half of the last range that is tried
_LEAST_VARIANCE = 1e-30  # a step with less is not random
_NEGLIGIBLE_SHARE = 1e-6  # of the members, whose steps have no entropy
_CONSTANT = 1e-9  # a function whose values differ by less is no constraint


class Stationary(NamedTuple):
    """The stationary ``law`` up to a largest size, and how much that bound matters.

    ``share_at_top`` is the share of the members in the top tenth of the range, and ``truncation``
    is the share of the mean size that they hold. Both are 0 if no step goes beyond the range, as
    the process then ends there by itself.
    """

    law: TabulatedLaw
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
        law = TabulatedLaw(stationary_distribution(chain, self.entry))
        at_top = law.sizes > 0.9 * largest
        share = float(law.probabilities[at_top].sum())
        if law.mean_of(chain.beyond[1:]) <= _NEGLIGIBLE_FLOW * share:
            return Stationary(law)
        return Stationary(law, share, law.mean_of(law.sizes * at_top) / law.mean_of(law.sizes))

    def stationary_without_bound(self) -> Stationary:
        """The same on ever more sizes, until the truncation is negligible or a limit is reached."""
        if 2 * self.entry > LARGEST_SIZES[-1]:
            raise StablesizeError(f"with the entry size {self.entry:,}, give `largest` as well")
        first, *others = (size for size in LARGEST_SIZES if size >= 2 * self.entry)
        found = self.stationary(first)
        for largest in others:
            if found.truncation <= _NEGLIGIBLE_TRUNCATION:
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


def step_functions(process: AnyProcess, law: TabulatedLaw) -> tuple[Floats, Floats]:
    """The entropy of a step, s = ln σ, and φ, at each size of ``law``.

    They are undefined where a step is not random, has no finite variance, or is never taken. If
    that concerns next to no member, as at the edge of a matrix, the neighbouring sizes stand in.
    """
    drift, variance = process.step.moments(law.sizes)
    exit_rates = checked_values("exit_rate", process.exit_rate, law.sizes, 0, 1)
    defined = np.isfinite(drift + variance) & (variance > _LEAST_VARIANCE) & (exit_rates < 1)
    if law.probabilities[~defined].sum() > _NEGLIGIBLE_SHARE:
        size = np.argmax(law.probabilities * ~defined) + 1
        raise StablesizeError(
            f"the method needs a step with a finite variance above 0, which size {size:,} lacks"
        )
    drift, variance, exit_rates = (
        np.interp(law.sizes, law.sizes[defined], values[defined])
        for values in (drift, variance, exit_rates)
    )
    return np.log(variance) / 2, integrated_phi(drift, variance, exits_per_step(exit_rates))


def with_the_means_of(
    law: TabulatedLaw, functions: dict[str, Floats], cutoff: str
) -> tuple[dict[str, float], TabulatedLaw]:
    """The multipliers and the distribution of largest entropy that shares these means with ``law``.

    Each function is given by its values at the sizes. A constant one constrains nothing, and gets
    the multiplier 0. That of the function ``cutoff``, if there is one, is kept from being negative.
    The distribution starts where ``law`` does, as at the entry size of members that only grow.
    """
    start = int(np.argmax(law.probabilities > 0))
    constraints: dict[str, maxent.Constraint] = {
        name: (partial(np.interp, xp=law.sizes, fp=values), law.mean_of(values))
        for name, values in functions.items()
        if np.ptp(values[start:]) > _CONSTANT
    }
    sizes = law.sizes[start:]
    found = maxent.solve(sizes, constraints, cutoff=cutoff if cutoff in constraints else None)
    multipliers = dict.fromkeys(functions, 0.0) | found.multipliers
    return multipliers, TabulatedLaw(np.append(np.zeros(start), found.probabilities))
