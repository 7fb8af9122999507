"""The bootstraps of Clauset, Shalizi and Newman, for goodness of fit and for standard errors.

The statistic for goodness of fit is the Kolmogorov-Smirnov (KS) distance. An `Estimate` is a model
fitted to the *tail* of a sample, which is its sizes from xmin to xmax. If a *scan* chose xmin, by
minimising that distance, then every resample is scanned too.
"""

import contextlib
from dataclasses import replace

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.fitting.samplers import sampler_for
from stablesize.inference.samples.sample import Sample

_ROUNDING = 1e-12  # two distances that differ by less are equal


class Bootstrap:
    """Resamples that are each fitted in the same way as the data. One without a fit is skipped.

    Resamples from the fitted model give the p-value, and those from the data give standard errors.
    """

    def __init__(self, estimate: Estimate, seed: int) -> None:
        tail = estimate.tail
        if tail.in_classes and len(tail.sizes) <= len(estimate.family.free_parameters) + 1:
            message = f"{len(tail.sizes)} classes are too few to test a model fitted to them"
            raise StablesizeError(message, "no_test")
        self._estimate = estimate
        self._estimator = estimate.estimator
        self._data = tail
        if self._estimator.scans:  # only a scan looks below xmin
            self._data = estimate.sample.up_to(self._estimator.xmax)
        self._shares = self._data.counts / self._data.n
        self._draw_tail = sampler_for(estimate)
        self._model_random = np.random.default_rng(seed)
        self._data_random = np.random.default_rng([seed, 1])
        self._distances: list[float] = []
        self._parameters: list[list[float]] = []  # a row for each resample, ending in xmin's shift

    def resample_model(self) -> None:
        """Draw a sample from the fitted model, and record its KS distance from its own fit."""
        original = self._estimate.distribution
        with contextlib.suppress(StablesizeError):
            tail, fitted = self._estimator.apply(self._draw_from_model(), original)
            self._distances.append(self._estimator.distance(tail, fitted))

    def resample_data(self) -> None:
        """Draw a sample from the data, with replacement, and record the parameters of its fit."""
        original = self._estimate.distribution
        counts = self._data_random.multinomial(self._data.n, self._shares)
        with contextlib.suppress(StablesizeError):
            _, fitted = self._estimator.apply(self._data.recounted(counts), original)
            values = self._estimate.family.parameters(fitted).values()
            self._parameters.append([*values, fitted.xmin - original.xmin])

    def _draw_from_model(self) -> Sample:
        """Return a synthetic sample of the same size as the data.

        After a scan, the sizes below xmin are drawn from the data, and only the rest from the
        model.
        """
        data = self._data
        if not self._estimator.scans:
            return self._draw_tail(data.n, self._model_random)
        below = len(data.sizes) - len(self._estimate.tail.sizes)
        # The last outcome of a multinomial draw takes all the probability that is left.
        counts = self._model_random.multinomial(data.n, self._shares[: below + 1])
        tail = self._draw_tail(counts[-1], self._model_random)
        joined = replace(data, sizes=np.concatenate([data.sizes[:below], tail.sizes]))
        return joined.recounted(np.concatenate([counts[:-1], tail.counts], dtype=float))

    @property
    def resamples(self) -> int:
        """The number of samples from the model that could be fitted."""
        return len(self._distances)

    def p_value(self) -> float:
        """Return (k + 1) / (resamples + 1), where k resamples have at least the data's distance."""
        observed = self._estimator.distance(self._estimate.tail, self._estimate.distribution)
        as_extreme = sum(distance >= observed - _ROUNDING for distance in self._distances)
        return (as_extreme + 1) / (self.resamples + 1)

    def errors(self) -> dict[str, float]:
        """Return the standard deviation of each parameter and of xmin over resamples of the data.

        It is NaN for a parameter that was infinite in one of them.
        """
        if len(self._parameters) < 2:
            return {}
        with np.errstate(invalid="ignore", over="ignore"):
            deviations = np.std(self._parameters, axis=0, ddof=1).tolist()
        return dict(zip([*self._estimate.parameters, "xmin"], deviations, strict=True))
