"""Multiplicative noise: n' = γ·n + 1, with log-normal γ of mean 1. An exit restarts n at 1."""

import numpy as np

from stablesize.base.arrays import Floats


def multiply(sizes: Floats, sigma: float, random: np.random.Generator) -> Floats:
    """One step without exit. ``sigma`` is the standard deviation of ln γ."""
    return sizes * np.exp(random.normal(-(sigma**2) / 2, sigma, len(sizes))) + 1


def relax(
    walkers: int, sigma: float, exit_rate: float, steps: int, random: np.random.Generator
) -> Floats:
    """The sizes of independent walkers ``steps`` after a start at 1.

    A size depends only on the steps since the last exit, so only those are drawn.
    """
    ages = random.geometric(exit_rate, walkers) - 1 if exit_rate else np.full(walkers, steps)
    older = walkers - np.cumsum(np.bincount(np.minimum(ages, steps)))
    sizes = np.ones(walkers)
    for moving in older:
        sizes[:moving] = multiply(sizes[:moving], sigma, random)
    return random.permutation(sizes)
