"""The laws whose weight is a formula with a slope and a shape, as in `profile_likelihood`.

A subclass gives that formula and names its parameters. Its fit, errors, intervals and draws follow.
"""

from abc import abstractmethod

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.family import Family, range_in_words
from stablesize.inference.fitting.family_member import FamilyMember
from stablesize.inference.fitting.information import fisher_errors
from stablesize.inference.fitting.intervals import Interval, profile_intervals
from stablesize.inference.fitting.profile_likelihood import (
    DIFFERENCE,
    LARGEST_SHAPE,
    Coordinates,
    ProfileLikelihood,
    log_weights,
    shape_derivative,
)
from stablesize.inference.fitting.quadrature import ClassQuadrature, quadrature_of_classes
from stablesize.inference.samples.sample import Sample
from stablesize.theory.smooth_distribution import SmoothDistribution
from stablesize.theory.support import SizeRange, Support


class SmoothFamily(Family[SmoothDistribution]):
    """The weight of a size n is exp(`base` − slope·`statistic`), with v = ln n − `log_centre`.

    A shape below ``least_shape`` cannot be told from 0. ``at_shape_zero`` describes that case.
    """

    least_shape: float
    at_shape_zero = "the best law of this kind is a pure power law"

    @abstractmethod
    def base(self, v: Floats, shape: float) -> Floats:
        """The part of ln w that does not depend on the slope."""

    def statistic(self, v: Floats, shape: float) -> Floats:
        """What the slope multiplies. With v itself, the slope is the exponent of a power law."""
        return v

    @abstractmethod
    def parameters_at(self, at: Coordinates) -> dict[str, float]:
        """The parameters that a user is shown. They may be infinite at shape 0."""

    def slope_bounds(self, shape: float) -> Interval:
        """The slopes that the law allows."""
        return Interval(-np.inf, np.inf)

    def log_centre(self, log_sizes: Floats, shares: Floats, shape: float) -> float:
        """The logarithm of a typical size of the data. Here it is their geometric mean."""
        return float(shares @ log_sizes)

    def _distribution(self, at: Coordinates, size_range: SizeRange) -> SmoothDistribution:
        return FamilyMember(self, at, *size_range)

    def _coordinates(self, fitted: SmoothDistribution, tail: Sample) -> Coordinates:
        """The reverse of `_distribution`."""
        assert isinstance(fitted, FamilyMember)
        return fitted.coordinates

    def _support(self, tail: Sample, size_range: SizeRange) -> Support:
        """Points that are fine enough for the law of these exact sizes."""
        return size_range.support_for(*tail.mean_and_mean_log())

    def _quadrature(self, tail: Sample, size_range: SizeRange) -> ClassQuadrature:
        if tail.in_classes:
            return quadrature_of_classes(tail)
        return ClassQuadrature.of([self._support(tail, size_range)], size_range.xmax == np.inf)

    def _likelihood(self, tail: Sample, size_range: SizeRange) -> ProfileLikelihood:
        return ProfileLikelihood(self, tail, self._quadrature(tail, size_range))

    def _check_that_a_fit_exists(self, tail: Sample, size_range: SizeRange) -> None:
        super()._check_that_a_fit_exists(tail, size_range)
        sizes = tail.sizes[tail.counts > 0]
        can_narrow = len(self.free_parameters) > 1
        if can_narrow and sizes[-1] - sizes[0] == 1 and not size_range.continuous:
            raise StablesizeError(
                f"the only sizes{range_in_words(size_range)} are {sizes[0]:.0f} and "
                f"{sizes[1]:.0f}. No fit exists for two neighbouring sizes: the likelihood keeps "
                "rising as the law narrows",
                "no_fit",
            )

    def _maximise(
        self, tail: Sample, size_range: SizeRange, near: SmoothDistribution | None
    ) -> SmoothDistribution:
        return self._distribution(self._likelihood(tail, size_range).maximum(), size_range)

    def parameters(self, fitted: SmoothDistribution) -> dict[str, float]:
        assert isinstance(fitted, FamilyMember)
        return self.parameters_at(fitted.coordinates)

    def boundary(self, fitted: SmoothDistribution) -> str | None:
        assert isinstance(fitted, FamilyMember)
        return None if fitted.coordinates.shape else self.at_shape_zero

    def log_probabilities(self, fitted: SmoothDistribution, tail: Sample) -> Floats:
        if not tail.in_classes:
            return fitted.logpmf(tail.sizes)
        quadrature = quadrature_of_classes(tail)
        return quadrature.normalise(fitted.log_weight_at(quadrature.log_sizes)).log_probabilities

    def standard_errors(self, fitted: SmoothDistribution, tail: Sample) -> dict[str, float]:
        """The coordinates are the slope and ln shape. The score of a class is its mean score.

        A coordinate that lies on its bound counts as fixed.
        """
        at = self._coordinates(fitted, tail)
        quadrature = self._quadrature(tail, fitted.size_range)
        law = quadrature.normalise(log_weights(self, at, quadrature.log_sizes))
        scores = [
            -self.statistic(quadrature.log_sizes - at.log_centre, at.shape),
            shape_derivative(self, at, quadrature.log_sizes),
        ]
        if at.slope in self.slope_bounds(at.shape):
            scores[0] = np.zeros_like(scores[0])
        probabilities = law.within_class
        if tail.in_classes:
            scores = [quadrature.class_means(law, score) for score in scores]
            probabilities = np.exp(law.log_probabilities)
        return fisher_errors(np.array(scores), probabilities, tail.n, self._gradients(at))

    def _gradients(self, at: Coordinates) -> dict[str, Floats]:
        """Each parameter's derivatives in the slope and in ln shape, by central differences."""

        def moved(slope_change: float, shape_change: float) -> Floats:
            beside = at._replace(slope=at.slope + slope_change, shape=at.shape * (1 + shape_change))
            return np.array(list(self.parameters_at(beside).values()))

        with np.errstate(invalid="ignore"):  # a parameter can be infinite on the boundary
            in_slope = moved(DIFFERENCE, 0) - moved(-DIFFERENCE, 0)
            in_shape = moved(0, DIFFERENCE) - moved(0, -DIFFERENCE)
        gradients = np.column_stack([in_slope, in_shape]) / (2 * DIFFERENCE)
        return dict(zip(self.parameters_at(at), gradients, strict=True))

    def intervals(self, fitted: SmoothDistribution, tail: Sample) -> dict[str, Interval]:
        """The outer coordinate is the shape, and the inner one the slope."""
        likelihood = self._likelihood(tail, fitted.size_range)
        largest_shape = LARGEST_SHAPE if self.least_shape < np.inf else 0.0
        shape = self._coordinates(fitted, tail).shape
        return profile_intervals(likelihood.at_shape, shape, largest_shape, tail.n)
