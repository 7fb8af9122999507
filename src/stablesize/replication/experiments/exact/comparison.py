"""The paper's method and the extended method, compared with the exact solution at one point.

A point is a mean size E, a growth probability q and a turnover, the share of the lost balls that
leave because their whole urn exits. The exact solution is the stationary distribution of the size n
among infinitely many urns. Each method predicts the distribution of maximum entropy with two of its
means. The paper's takes those of ln n and n, and its corrected variant replaces ln 1 = 0 by a
positive entropy. The extended method takes those of ln n and φ(n), a function that follows from the
drift, the variance and the exit rate of one urn.
"""

import numpy as np

from stablesize.base import bins
from stablesize.inference.runs.tails import exact_ratios, tail_shares_at_edges
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.exact.description import distance_between
from stablesize.theory.cutoff import CutoffPowerLaw
from stablesize.theory.extended import ExtendedDistribution, LinearRates, solve_extended
from stablesize.theory.method_variants import Measured, solve_corrected, solve_plain
from stablesize.theory.process import calibrate, critical_turnover
from stablesize.theory.stationary import StationaryDistribution
from stablesize.theory.support import piecewise

_MAX_SUMMED = 1000  # sizes up to this enter the mean of φ one by one
_MAX_SIZE = 1e10  # stands for an infinite size. At most the share E/10¹⁰ lies beyond it.
_MIN_TAIL_SHARE = 1e-6  # the curves end where a smaller share of the urns is left
_CURVES = {"plain": "P_maxent", "corrected": "P_corrected", "extended": "P_extended"}


def mean_phi(exact: StationaryDistribution, rates: LinearRates) -> float:
    """Return the mean of φ(n), by summation by parts: φ(1) + Σ (φ(n+1) − φ(n))·P(size > n).

    The sum over the large sizes is taken as an integral in ln n, by Gauss-Legendre quadrature.
    """
    log_sizes, log_weights = piecewise(np.log([_MAX_SUMMED + 0.5, 100 * _MAX_SUMMED, _MAX_SIZE]))
    sizes = np.append(np.arange(1, _MAX_SUMMED + 1), np.exp(log_sizes).round())
    weights = np.append(np.ones(_MAX_SUMMED), log_weights * np.exp(log_sizes))
    increments = rates.phi(sizes + 1) - rates.phi(sizes)
    return float(rates.phi(1) + weights @ (increments * exact.sf(sizes)))


def compare(mean: float, turnover: float, q: float) -> dict[str, Rows]:
    """Return the errors and the curves of each method, when it is given the exact means.

    The table predictions has a row for each method. ``distance`` is its Kolmogorov-Smirnov distance
    from the exact solution, and the ratios compare their tails. Above ``critical_turnover`` the
    exact solution has no cutoff. The table distribution has the exact ``P`` and each method's
    probability, at the first size of each logarithmic bin.
    """
    process = calibrate(mean, turnover, q)
    exact, rates = StationaryDistribution(process), LinearRates.of(process)
    measured = Measured(mean, exact.mean_log, exact.p1, q)
    methods: dict[str, CutoffPowerLaw | ExtendedDistribution] = {
        "plain": solve_plain(measured),
        "corrected": solve_corrected(measured),
        "extended": solve_extended(rates, exact.mean_log, mean_phi(exact, rates), _MAX_SIZE),
    }
    keys = {"E": mean, "turnover": turnover, "q": q}
    critical = {"critical_turnover": critical_turnover(mean, q)}
    predictions = [
        keys
        | {"prediction": name, "distance": distance_between(exact, predicted)}
        | exact_ratios(predicted, exact)
        | critical
        for name, predicted in methods.items()
    ]
    tail_shares = tail_shares_at_edges(exact, _MIN_TAIL_SHARE)
    sizes = bins.EDGES[: np.count_nonzero(tail_shares >= _MIN_TAIL_SHARE)]
    curves = {"size": sizes, "P": exact.pmf(sizes)}
    curves |= {_CURVES[name]: predicted.pmf(sizes) for name, predicted in methods.items()}
    return {"predictions": predictions, "distribution": rows_of(curves, **keys)}
