"""The options that the simulations and the bootstrap share."""

import math
import secrets

import numpy as np

from stablesize.base import limits
from stablesize.base.errors import integer_in_range
from stablesize.theory.size_distribution import Seed

_BURN_IN_RELAXATIONS = 10  # the default burn-in, in relaxation times


def checked_seed(seed: Seed) -> int:
    """Return the user's seed, one that is drawn from the user's generator, or else a new one."""
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(limits.SEED[1]))
    return secrets.randbits(32) if seed is None else integer_in_range("seed", seed, *limits.SEED)


def checked_burn_in(burn_in: int | None, relaxation: float) -> int:
    """Return the user's burn-in in steps, or else the default for this ``relaxation`` time.

    The burn-in is the discarded first part of a run. The relaxation time is the number of steps
    over which the system forgets its initial state.
    """
    steps = math.ceil(_BURN_IN_RELAXATIONS * relaxation) if burn_in is None else burn_in
    return integer_in_range("burn_in", steps, 0, limits.STEPS)
