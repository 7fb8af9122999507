"""Draws from a fitted law, in the form of the data: whole sizes, size classes or real sizes."""

from collections.abc import Callable

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.samples.sample import Sample, tabulate
from stablesize.theory.size_distribution import SizeDistribution

Sampler = Callable[[int, np.random.Generator], Sample]  # it takes the number of items
_MOST_SINGLE_DRAWS = 10**7
_MOST_CROWDED_SIZES = 2**21
_DRAWS_AT_ONCE = 10**4  # single sizes are drawn ahead, since each call has its cost
_TOO_MANY = "samples from the fitted law have too many distinct sizes to draw"


class TableSampler:
    """Draws frequency tables of about ``items`` whole sizes, at a cost set by the distinct sizes.

    The small sizes are crowded, and share one multinomial draw. The items beyond them are drawn
    one by one. The two kinds part where that makes about equal work.
    """

    def __init__(self, law: SizeDistribution, items: int) -> None:
        crowded = 1
        while crowded < _MOST_CROWDED_SIZES and items * law.sf(law.xmin + crowded - 1) > crowded:
            crowded *= 2
        share_beyond = float(law.sf(law.xmin + crowded - 1))
        if items * share_beyond > _MOST_SINGLE_DRAWS:
            raise StablesizeError(_TOO_MANY, "no_test")
        self._crowded_sizes = law.xmin + np.arange(float(crowded))
        shares = np.append(law.pmf(self._crowded_sizes), share_beyond)
        self._shares = shares / shares.sum()
        self._law_beyond = law.starting_at(min(law.xmin + crowded, law.xmax))
        self._drawn_ahead = np.zeros(0)

    def __call__(self, items: int, random: np.random.Generator) -> Sample:
        counts = random.multinomial(items, self._shares)
        items_beyond = counts[-1]
        if len(self._drawn_ahead) < items_beyond:
            self._drawn_ahead = self._law_beyond.rvs(max(items_beyond, _DRAWS_AT_ONCE), random)
        rare_sizes, rare_counts = np.unique(self._drawn_ahead[:items_beyond], return_counts=True)
        self._drawn_ahead = self._drawn_ahead[items_beyond:]
        seen = np.flatnonzero(counts[:-1])
        return Sample(
            np.concatenate([self._crowded_sizes[seen], rare_sizes]),
            np.concatenate([counts[seen], rare_counts], dtype=float),
        )


def sampler_like(estimate: Estimate) -> Sampler:
    """A function that draws data of the same kind as the fitted tail, from its distribution."""
    tail = estimate.tail
    law = estimate.distribution

    def draw_classes(items: int, random: np.random.Generator) -> Sample:
        shares = np.exp(estimate.log_probabilities)
        return tail.recounted(random.multinomial(items, shares / shares.sum()))

    def draw_reals(items: int, random: np.random.Generator) -> Sample:
        return tabulate(np.sort(law.rvs(items, random)), np.ones(items), continuous=True)

    if tail.in_classes:
        return draw_classes
    if not law.continuous:
        return TableSampler(law, tail.n)
    if tail.n > _MOST_SINGLE_DRAWS:
        raise StablesizeError(_TOO_MANY, "no_test")
    return draw_reals
