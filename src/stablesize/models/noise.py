"""Multiplicative noise: n' = γ·n + 1, with log-normal γ of mean 1. An exit restarts n at 1.

A *walker* is one size n that follows this rule, with a new factor γ in each step. It exits with the
probability ``exit_rate`` in each step.
"""

import numpy as np

from stablesize.base.arrays import Floats


def multiply(sizes: Floats, sigma: float, random: np.random.Generator) -> Floats:
    """Return the sizes after one step without exit. ``sigma`` is the standard deviation of ln γ."""
    return sizes * np.exp(random.normal(-(sigma**2) / 2, sigma, len(sizes))) + 1


def relax(
    walkers: int, sigma: float, exit_rate: float, steps: int, random: np.random.Generator
) -> Floats:
    """Return the sizes of independent walkers ``steps`` steps after a start at size 1.

    A size depends only on the steps since the last exit, so only those are drawn. Their number is
    the walker's age.
    """
    ages = random.geometric(exit_rate, walkers) - 1 if exit_rate else np.full(walkers, steps)
    # With the walkers sorted from old to young, those that take step t are the first older[t].
    older = walkers - np.cumsum(np.bincount(np.minimum(ages, steps)))
    sizes = np.ones(walkers)
    for moving in older:
        sizes[:moving] = multiply(sizes[:moving], sigma, random)
    return random.permutation(sizes)
