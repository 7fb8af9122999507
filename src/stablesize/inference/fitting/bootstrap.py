"""Does the fitted law fit, and how sure is it? The bootstraps of Clauset, Shalizi and Newman."""

import contextlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.estimates import PARAMETERS, log_probabilities
from stablesize.inference.fitting.procedure import Procedure
from stablesize.inference.samples.sample import Sample, tabulate
from stablesize.theory.size_law import SizeLaw

_MOST_SINGLE_DRAWS = 10**7
_MOST_CROWDED_SIZES = 2**21
_DRAWS_AT_ONCE = 10**4  # single sizes are drawn ahead, since each call has its cost
_ROUNDING = 1e-12  # two distances that differ by less are equal
_TOO_MANY = "samples from the fitted law have too many distinct sizes to draw"
Sampler = Callable[[int, np.random.Generator], Sample]


class Bootstrap:
    """Resamples from the law and from the data, each of which is fitted as the data were."""

    def __init__(self, sample: Sample, fitted: SizeLaw, procedure: Procedure, seed: int) -> None:
        self._fitted, self._procedure = fitted, procedure
        self._law_random = np.random.default_rng(seed)
        self._data_random = np.random.default_rng([seed, 1])
        sample = sample.up_to(procedure.xmax)
        self._tail = tail = sample.tail(fitted.xmin)
        if tail.in_classes and len(tail.sizes) <= PARAMETERS[procedure.law] + 1:
            raise StablesizeError(
                f"{len(tail.sizes)} classes are too few to test the law that they fix"
            )
        self._sample = sample if procedure.scans else tail  # only a scan looks below xmin
        self._items, self._shares = self._sample.n, self._sample.counts / self._sample.n
        self._draw_tail = _sampler(fitted, tail)
        self._distances: list[float] = []
        self._estimates: list[list[float]] = []

    def resample(self) -> None:
        """Add one resample of either kind. One that cannot be fitted does not count."""
        self.resample_law()
        with contextlib.suppress(StablesizeError):
            _, law = self._procedure.apply(self._from_data(), self._fitted)
            self._estimates.append([*law.parameters.values(), law.xmin - self._fitted.xmin])

    def resample_law(self) -> None:
        """Add one resample from the law, which is all that `p_value` needs."""
        with contextlib.suppress(StablesizeError):
            tail, law = self._procedure.apply(self._from_law(), self._fitted)
            self._distances.append(self._procedure.distance(tail, law))

    def _from_law(self) -> Sample:
        """After a scan, the sizes below xmin are drawn from the data."""
        sample, tail, random = self._sample, self._tail, self._law_random
        if not self._procedure.scans:
            return self._draw_tail(tail.n, random)
        below = len(sample.sizes) - len(tail.sizes)
        counts = random.multinomial(self._items, self._shares[: below + 1])  # the last is the rest
        drawn = self._draw_tail(counts[-1], random)
        joined = replace(sample, sizes=np.concatenate([sample.sizes[:below], drawn.sizes]))
        return joined.recounted(np.concatenate([counts[:-1], drawn.counts], dtype=float))

    def _from_data(self) -> Sample:
        return self._sample.recounted(self._data_random.multinomial(self._items, self._shares))

    @property
    def resamples(self) -> int:
        """How many samples from the law could be fitted."""
        return len(self._distances)

    def p_value(self) -> float:
        """The share of those, and of the data, that lie as far from their fit as the data do."""
        observed = self._procedure.distance(self._tail, self._fitted)
        as_far = sum(distance >= observed - _ROUNDING for distance in self._distances)
        return (as_far + 1) / (self.resamples + 1)

    def errors(self) -> dict[str, float]:
        """The scatter of the law's parameters and of xmin among the samples from the data."""
        if len(self._estimates) < 2:
            return {}
        scatter = np.std(self._estimates, axis=0, ddof=1).tolist()
        return dict(zip([*self._fitted.parameters, "xmin"], scatter, strict=True))


def table_sampler(law: SizeLaw, items: int) -> Sampler:
    """A function that draws a frequency table, at a cost set by the distinct sizes.

    The crowded sizes come from one multinomial draw, and the items beyond them one by one.
    """
    head = 1
    while head < _MOST_CROWDED_SIZES and items * law.sf(law.xmin + head - 1) > head:
        head *= 2
    beyond = float(law.sf(law.xmin + head - 1))
    if items * beyond > _MOST_SINGLE_DRAWS:
        raise StablesizeError(_TOO_MANY)
    sizes = law.xmin + np.arange(float(head))
    shares = np.append(law.pmf(sizes), beyond)
    shares /= shares.sum()
    far, spare = law.starting_at(min(law.xmin + head, law.xmax)), np.zeros(0)

    def draw(count: int, random: np.random.Generator) -> Sample:
        nonlocal spare
        counts = random.multinomial(count, shares)
        if len(spare) < counts[-1]:
            spare = far.rvs(max(counts[-1], _DRAWS_AT_ONCE), random)
        rare, rare_counts = np.unique(spare[: counts[-1]], return_counts=True)
        spare, (seen,) = spare[counts[-1] :], counts[:-1].nonzero()
        all_counts = np.concatenate([counts[seen], rare_counts], dtype=float)
        return Sample(np.concatenate([sizes[seen], rare]), all_counts)

    return draw


def _sampler(law: SizeLaw, tail: Sample) -> Sampler:
    """A function that draws data of the same kind as ``tail``."""
    if tail.in_classes:
        shares = np.exp(log_probabilities(law, tail))
        shares /= shares.sum()
        return lambda count, random: tail.recounted(random.multinomial(count, shares))
    if not law.continuous:
        return table_sampler(law, tail.n)
    if tail.n > _MOST_SINGLE_DRAWS:
        raise StablesizeError(_TOO_MANY)

    def draw_reals(count: int, random: np.random.Generator) -> Sample:
        return tabulate(np.sort(law.rvs(count, random)), np.ones(count), continuous=True)

    return draw_reals
