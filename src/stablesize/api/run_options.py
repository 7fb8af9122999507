"""The options that the simulations of urns and of networks share."""

import math
import secrets

from stablesize.base import limits
from stablesize.base.errors import whole

BURN_IN = 10  # relaxation times


def checked_seed(seed: int | None) -> int:
    """The user's seed, or else a new one."""
    return secrets.randbits(32) if seed is None else whole("seed", seed, *limits.SEED)


def checked_burn_in(burn_in: int | None, relaxation: float) -> int:
    """The user's number of steps, or else one that suits the ``relaxation`` time."""
    steps = math.ceil(BURN_IN * relaxation) if burn_in is None else burn_in
    return whole("burn-in", steps, 0, limits.STEPS)
