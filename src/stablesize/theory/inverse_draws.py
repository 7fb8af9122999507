"""Sampling from a discrete distribution of which only the survival function is known."""

from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator

from stablesize.base.arrays import Floats
from stablesize.theory.size_distribution import Seed, SolvedDistribution, as_integers

_CONSECUTIVE_SIZES = 1024  # the table has every size up to this one
_OCTAVE_FACTORS = 2 ** (np.arange(1, 33) / 32)  # and then 32 sizes for each doubling
_TABLE_END = 1e60  # the table ends here, however heavy the tail is
_SURVIVAL_FLOOR = 1e-300  # in place of 0, which has no logarithm


def inverse_draws(
    distribution: SolvedDistribution, size: int | tuple[int, ...] | None, random_state: Seed
) -> Any:
    """Draw by inverse transform sampling: the smallest k with P(n > k) below a uniform number.

    The search is in the cumulative hazard −ln P(n > k), which rises with k. A table of it brackets
    each draw. Where the table skips sizes, monotone cubics (PCHIP) pick one within the bracket.
    ``size`` is the shape of the result, and None gives a single number.
    """
    generator = np.random.default_rng(random_state)
    uniform = 1 - generator.random(() if size is None else size)  # never 0
    drawn_hazards = -np.log(uniform)
    sizes, hazards = _hazard_table(distribution, down_to=np.min(uniform, initial=1))

    row_above = np.searchsorted(hazards, drawn_hazards, side="right")
    row_above = np.minimum(row_above, len(sizes) - 1)
    min_sizes = sizes[row_above - 1] + 1
    max_sizes = sizes[row_above]

    distinct_hazards, rows = np.unique(hazards, return_index=True)
    log_size_at = PchipInterpolator(distinct_hazards, np.log1p(sizes[rows]))
    interpolated = np.expm1(log_size_at(drawn_hazards))
    return as_integers(np.clip(np.ceil(interpolated), min_sizes, max_sizes))


def _hazard_table(distribution: SolvedDistribution, down_to: float) -> tuple[Floats, Floats]:
    """Return sizes k from 0 until P(n > k) is below ``down_to``, and −ln P(n > k) for each."""
    sizes = np.arange(_CONSECUTIVE_SIZES + 1.0)
    survival = distribution.sf(sizes)
    while survival[-1] >= down_to and sizes[-1] < _TABLE_END:
        next_octave = np.round(sizes[-1] * _OCTAVE_FACTORS)
        sizes = np.append(sizes, next_octave)
        survival = np.append(survival, distribution.sf(next_octave))
    survival = np.minimum.accumulate(survival)  # rounding can make the far end rise again
    return sizes, -np.log(np.maximum(survival, _SURVIVAL_FLOOR))
