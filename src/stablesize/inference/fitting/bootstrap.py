"""Does the fitted law fit, and how sure is it? The bootstraps of Clauset, Shalizi and Newman."""

import contextlib
from dataclasses import replace

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.fitting.samplers import sampler_like
from stablesize.inference.samples.sample import Sample

_ROUNDING = 1e-12  # two distances that differ by less are equal


class Bootstrap:
    """Resamples, each of which is fitted as the data were. One that has no fit does not count.

    Those from the fitted law give the p-value, and those from the data give the errors.
    """

    def __init__(self, estimate: Estimate, seed: int) -> None:
        tail = estimate.tail
        if tail.in_classes and len(tail.sizes) <= len(estimate.law.free_parameters) + 1:
            raise StablesizeError(
                f"{len(tail.sizes)} classes are too few to test the law that they fix", "no_test"
            )
        self._estimate = estimate
        self._procedure = estimate.procedure
        self._data = tail
        if self._procedure.scans:  # only a scan looks below xmin
            self._data = estimate.sample.up_to(self._procedure.xmax)
        self._shares = self._data.counts / self._data.n
        self._draw_tail = sampler_like(estimate)
        self._law_random = np.random.default_rng(seed)
        self._data_random = np.random.default_rng([seed, 1])
        self._distances: list[float] = []
        self._parameters: list[list[float]] = []  # a row for each resample, ending in its xmin

    def resample_law(self) -> None:
        """Draw a sample from the law, and keep its KS distance from its own fit."""
        with contextlib.suppress(StablesizeError):
            tail, fitted = self._procedure.apply(self._from_law(), self._estimate.distribution)
            self._distances.append(self._procedure.distance(tail, fitted))

    def resample_data(self) -> None:
        """Draw a sample from the data, with replacement, and keep the parameters of its fit."""
        original = self._estimate.distribution
        counts = self._data_random.multinomial(self._data.n, self._shares)
        with contextlib.suppress(StablesizeError):
            _, fitted = self._procedure.apply(self._data.recounted(counts), original)
            values = self._estimate.law.parameters(fitted).values()
            self._parameters.append([*values, fitted.xmin - original.xmin])

    def _from_law(self) -> Sample:
        """After a scan, the sizes below xmin are drawn from the data, and the rest from the law."""
        data = self._data
        if not self._procedure.scans:
            return self._draw_tail(data.n, self._law_random)
        below = len(data.sizes) - len(self._estimate.tail.sizes)
        # The last outcome of a multinomial draw takes all the probability that is left.
        counts = self._law_random.multinomial(data.n, self._shares[: below + 1])
        tail = self._draw_tail(counts[-1], self._law_random)
        joined = replace(data, sizes=np.concatenate([data.sizes[:below], tail.sizes]))
        return joined.recounted(np.concatenate([counts[:-1], tail.counts], dtype=float))

    @property
    def resamples(self) -> int:
        """How many samples from the law could be fitted."""
        return len(self._distances)

    def p_value(self) -> float:
        """(k + 1) / (resamples + 1), where k resamples lie as far from their fit as the data do."""
        observed = self._procedure.distance(self._estimate.tail, self._estimate.distribution)
        as_far = sum(distance >= observed - _ROUNDING for distance in self._distances)
        return (as_far + 1) / (self.resamples + 1)

    def errors(self) -> dict[str, float]:
        """The standard deviation of each parameter and of xmin among the samples from the data.

        It is NaN for a parameter that was infinite in one of them.
        """
        if len(self._parameters) < 2:
            return {}
        with np.errstate(invalid="ignore", over="ignore"):
            deviations = np.std(self._parameters, axis=0, ddof=1).tolist()
        return dict(zip([*self._estimate.parameters, "xmin"], deviations, strict=True))
