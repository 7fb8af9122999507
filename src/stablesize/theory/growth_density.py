"""The density of pooled growth rates that continuous sizes from Eq. (5) imply.

Eq. (5) is the power law with cutoff, P(n) ∝ n^-(α+1)·e^(−βn) for n ≥ xmin. The growth rate g of an
urn is its next size over its present size n, and m is the mean of g. *Pooled* means that the urns
of all sizes are taken together.
"""

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats
from stablesize.theory.cutoff import CutoffPowerLaw
from stablesize.theory.support import interval


def upper_gamma(order: float, x: ArrayLike) -> Floats:
    """Return the upper incomplete gamma function Γ(order, x), for x > 0 and any real order.

    SciPy's covers positive orders only. This one is ∫ (x+t)^(order−1) e^−(x+t) dt over t > 0, by a
    quadrature that is evenly spaced in ln t. That starts where t is lost in rounding beside x, and
    ends where e^−t underflows.
    """
    starts = np.asarray(x, dtype=float)[..., None]
    t, weights = interval(1e-16 * min(1.0, float(starts.min())), 700.0)
    integrand = (starts + t) ** (order - 1) * np.exp(-starts - t)
    return integrand @ weights


def _gamma_integral(alpha: float, rate: ArrayLike, xmin: float) -> Floats:
    """Return ∫ n^-(alpha+1) e^(-rate·n) dn from xmin on, or rate^alpha·Γ(−alpha, xmin·rate).

    At a rate of 0 it is xmin^−alpha/alpha if alpha > 0. Where that form is not used, a tiny
    positive rate stands in for 0.
    """
    if alpha > 0 and not np.any(rate):
        return np.full(np.shape(rate), float(xmin) ** -alpha / alpha)
    positive_rate = np.maximum(np.asarray(rate, dtype=float), 1e-100)
    return positive_rate**alpha * upper_gamma(-alpha, xmin * positive_rate)


def pooled_growth_density(sizes: CutoffPowerLaw, deviation: ArrayLike, variance: float) -> Floats:
    """Return the density of g − m, the deviation of a growth rate from its mean, over all sizes.

    An urn of size n has a Gaussian growth rate of variance ``variance`` / n. The result is the
    mixture of those Gaussians over ``sizes``, which must be continuous and have no xmax. With
    z = β + (g−m)² / (2·variance) it is ∝ z^(α−1/2) Γ(1/2−α, xmin·z).
    """
    z = sizes.beta + np.asarray(deviation, dtype=float) ** 2 / (2 * variance)
    total = _gamma_integral(sizes.alpha, sizes.beta, sizes.xmin) * np.sqrt(2 * np.pi * variance)
    return _gamma_integral(sizes.alpha - 0.5, z, sizes.xmin) / total
