"""Known closed-form distributions, with which the maximum-entropy method is compared.

In each, n is a size, such as the number of balls in an urn or the degree of a node. The exponent α
is that of the tail of the survival function, so that P(n) falls as n^-(α+1).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import betaln, digamma, gammainc

from stablesize.base.arrays import Floats


@dataclass(frozen=True)
class YuleSimon:
    """The size distribution of Yule's urns, with ``added`` balls placed for each new urn.

    A new urn has one ball. Each added ball joins an urn with a probability proportional to its
    size.
    """

    added: int

    @property
    def exponent(self) -> float:
        """The exponent of the tail of P(n), which is α + 1."""
        return 2 + 1 / self.added

    def sf(self, k: ArrayLike) -> Floats:
        """Return P(n > k) = k·B(k, exponent) for k ≥ 0, where B is the beta function.

        It is computed as (k + exponent)·B(k + 1, exponent), which is the same and is defined at
        k = 0.
        """
        n = np.asarray(k, dtype=float)
        return (n + self.exponent) * np.exp(betaln(n + 1, self.exponent))


@dataclass(frozen=True)
class BarabasiAlbert:
    """The degree distribution 2m(m+1) / (k(k+1)(k+2)), if each new node has m = ``links`` links."""

    links: int
    exponent = 3.0

    def sf(self, k: ArrayLike) -> Floats:
        """Return P(degree > k) = m(m+1) / ((k+1)(k+2))."""
        n = np.maximum(np.asarray(k, dtype=float), self.links - 1)
        return self.links * (self.links + 1) / ((n + 1) * (n + 2))


@dataclass(frozen=True)
class InverseGamma:
    """The inverse gamma distribution, with a density ∝ n^-(α+1)·e^(-scale/n) for n > 0."""

    alpha: float
    scale: float

    def sf(self, k: ArrayLike) -> Floats:
        """Return the survival function, P(n > k)."""
        return gammainc(self.alpha, self.scale / np.asarray(k, dtype=float))


def inverse_gamma(mean_log: float, mean_inverse: float) -> InverseGamma:
    """Return the maximum-entropy distribution with these means of ln n and of 1/n.

    The two means are ln(scale) − ψ(α) and α/scale, where ψ is the digamma function. Without the
    scale that leaves ln α − ψ(α) = gap. The left side lies between 1/(2α) and 1/α, which gives
    Brent's method its bracket.
    """
    gap = mean_log + np.log(mean_inverse)
    alpha = brentq(lambda a: np.log(a) - digamma(a) - gap, 0.4 / gap, 1.1 / gap, xtol=1e-14)
    return InverseGamma(alpha, alpha / mean_inverse)


def kesten_alpha(sigma: float, exit_rate: float) -> float:
    """Return the tail exponent α of multiplicative noise, which solves (1−κ)·E[γ^α] = 1.

    In each step a size n becomes γ·n + 1 or, with the probability κ = ``exit_rate``, restarts at 1.

    The factor γ is log-normal with mean 1, and ``sigma`` is the standard deviation σ of ln γ. Then
    E[γ^α] = exp(σ²·α(α−1)/2), so α is the larger root of a quadratic.
    """
    return float(0.5 + np.sqrt(0.25 - 2 * np.log1p(-exit_rate) / sigma**2))
