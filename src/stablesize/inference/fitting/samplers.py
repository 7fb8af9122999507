"""Random samples from a fitted distribution, as discrete sizes, classes or continuous sizes.

The bootstrap draws these. An `Estimate` has the fitted ``distribution``, on the sizes from xmin to
xmax, and the ``tail``, which is the part of the data in that range.
"""

from collections.abc import Callable

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.samples.sample import Sample, tabulate
from stablesize.theory.size_distribution import SizeDistribution

Sampler = Callable[[int, np.random.Generator], Sample]  # it takes the number of observations
_MAX_SINGLE_DRAWS = 10**7
_MAX_HEAD_LENGTH = 2**21
_DRAWS_AT_ONCE = 10**4  # single sizes are drawn ahead, since each call has its cost
_TOO_MANY = "samples from the fitted model have too many distinct sizes to draw"


class TableSampler:
    """A sampler of frequency tables of about ``n`` discrete sizes.

    The cost depends on the number of distinct sizes. The small sizes (the head) occur many times
    each, and share one multinomial draw. Larger ones are drawn one by one. The head ends where the
    two parts take about equal work.
    """

    def __init__(self, distribution: SizeDistribution, n: int) -> None:
        head_length = 1
        share_beyond = float(distribution.sf(distribution.xmin))
        while head_length < _MAX_HEAD_LENGTH and n * share_beyond > head_length:
            head_length *= 2
            share_beyond = float(distribution.sf(distribution.xmin + head_length - 1))
        if n * share_beyond > _MAX_SINGLE_DRAWS:
            raise StablesizeError(_TOO_MANY, "no_test")
        self._head_sizes = distribution.xmin + np.arange(float(head_length))
        shares = np.append(distribution.pmf(self._head_sizes), share_beyond)
        self._shares = shares / shares.sum()
        first_beyond = min(distribution.xmin + head_length, distribution.xmax)
        self._distribution_beyond = distribution.starting_at(first_beyond)
        self._drawn_ahead = np.zeros(0)

    def __call__(self, n: int, random: np.random.Generator) -> Sample:
        """Draw a sample of ``n`` sizes.

        The last outcome of the multinomial draw counts the sizes beyond the head. They are taken
        from a stock of single draws, and what is left of it serves later calls.
        """
        counts = random.multinomial(n, self._shares)
        n_beyond = counts[-1]
        if len(self._drawn_ahead) < n_beyond:
            self._drawn_ahead = self._distribution_beyond.rvs(max(n_beyond, _DRAWS_AT_ONCE), random)
        rare_sizes, rare_counts = np.unique(self._drawn_ahead[:n_beyond], return_counts=True)
        self._drawn_ahead = self._drawn_ahead[n_beyond:]
        seen = np.flatnonzero(counts[:-1])
        return Sample(
            np.concatenate([self._head_sizes[seen], rare_sizes]),
            np.concatenate([counts[seen], rare_counts], dtype=float),
        )


def sampler_for(estimate: Estimate) -> Sampler:
    """Return a function that draws data of the tail's kind from the fitted distribution."""
    tail = estimate.tail
    distribution = estimate.distribution

    def draw_classes(n: int, random: np.random.Generator) -> Sample:
        shares = np.exp(estimate.log_probabilities)
        return tail.recounted(random.multinomial(n, shares / shares.sum()))

    def draw_continuous(n: int, random: np.random.Generator) -> Sample:
        return tabulate(np.sort(distribution.rvs(n, random)), np.ones(n), continuous=True)

    if tail.in_classes:
        return draw_classes
    if not distribution.continuous:
        return TableSampler(distribution, tail.n)
    if tail.n > _MAX_SINGLE_DRAWS:
        raise StablesizeError(_TOO_MANY, "no_test")
    return draw_continuous
