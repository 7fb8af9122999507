"""Closed forms from the literature, against which the maximum-entropy method is set."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import betaln, digamma, gammainc

from stablesize.base.arrays import Floats


@dataclass(frozen=True)
class YuleSimon:
    """The sizes of Yule's urns, with ``added`` balls placed for each new urn."""

    added: int

    @property
    def exponent(self) -> float:
        """The full exponent of the tail."""
        return 2 + 1 / self.added

    def sf(self, k: ArrayLike) -> Floats:
        """P(n > k) = k·B(k, exponent), for k ≥ 0."""
        n = np.asarray(k, dtype=float)
        return (n + self.exponent) * np.exp(betaln(n + 1, self.exponent))


@dataclass(frozen=True)
class BarabasiAlbert:
    """The degrees 2m(m+1) / (k(k+1)(k+2)) of a network whose nodes bring m = ``links`` each."""

    links: int
    exponent = 3.0

    def sf(self, k: ArrayLike) -> Floats:
        """P(degree > k)."""
        n = np.maximum(np.asarray(k, dtype=float), self.links - 1)
        return self.links * (self.links + 1) / ((n + 1) * (n + 2))


@dataclass(frozen=True)
class InverseGamma:
    """The density ∝ n^-(α+1)·e^(-scale/n), for real n > 0."""

    alpha: float
    scale: float

    def sf(self, k: ArrayLike) -> Floats:
        """P(n > k)."""
        return gammainc(self.alpha, self.scale / np.asarray(k, dtype=float))


def inverse_gamma(mean_log: float, mean_inverse: float) -> InverseGamma:
    """The maximum-entropy law with these means of ln n and of 1/n.

    The two means are ln(scale) − ψ(α) and α/scale, where ψ is the digamma function. Without the
    scale that leaves ln α − ψ(α) = gap. The left side lies between 1/(2α) and 1/α, which gives
    Brent's method its bracket.
    """
    gap = mean_log + np.log(mean_inverse)
    alpha = brentq(lambda a: np.log(a) - digamma(a) - gap, 0.4 / gap, 1.1 / gap, xtol=1e-14)
    return InverseGamma(alpha, alpha / mean_inverse)


def kesten_alpha(sigma: float, exit_rate: float) -> float:
    """The α that solves (1−κ)·E[γ^α] = 1, for log-normal γ with mean 1 and log-spread σ.

    There E[γ^α] = exp(σ²·α(α−1)/2), so α is the larger root of a quadratic.
    """
    return float(0.5 + np.sqrt(0.25 - 2 * np.log1p(-exit_rate) / sigma**2))
