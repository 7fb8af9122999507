"""The coverage of the 95% confidence intervals of `fit`, for each model."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from stablesize import fit, simulate
from stablesize.base.quantiles import Z_95
from stablesize.theory.birth_death import BirthDeathDistribution
from stablesize.theory.cutoff import CutoffPowerLaw
from stablesize.theory.process import calibrate

HEADER = ["Model", "True parameters", "Data", "Intervals", "±1.96 standard errors"]
SAMPLES = 200
CLASS_STARTS = (1, 5, 10, 20, 100, 500)
_DISCRETE_SIZES = np.arange(1, 10**6)  # the distributions below have negligible weight beyond these
Draw = Callable[[int, int], Any]  # takes a sample size and a seed, and returns a sample


class Case(NamedTuple):
    """A row of the table. ``data`` returns the sample for a seed, and ``options`` go to `fit`."""

    model: str
    truth: dict[str, float]
    description: str
    data: Callable[[int], Any]
    options: dict[str, Any]


def _draw(distribution: Any, n: int, seed: int) -> Any:
    """Return ``n`` independent sizes, replacing those that exceed the limit of `fit`."""
    sizes = distribution.rvs(2 * n, seed)
    return sizes[sizes < 1e15][:n]


def _draw_log_series(beta: float, n: int, seed: int) -> Any:
    return stats.logser.rvs(np.exp(-beta), size=n, random_state=seed)


def _draw_discrete(distribution: Any, n: int, seed: int) -> Any:
    """Return ``n`` integers, with probabilities proportional to a SciPy distribution's density."""
    weights = np.cumsum(distribution.pdf(_DISCRETE_SIZES))
    return 1 + np.searchsorted(weights, weights[-1] * np.random.default_rng(seed).random(n))


def _draw_continuous(distribution: Any, n: int, seed: int) -> Any:
    """Return ``n`` sizes from a SciPy distribution that is truncated below at 1."""
    return distribution.isf(distribution.sf(1) * np.random.default_rng(seed).random(n))


def _draw_classes(draw: Draw, n: int, seed: int) -> Any:
    """Return a sample as counts of size classes, as a statistical agency would publish it."""
    counts, _ = np.histogram(draw(n, seed), [*CLASS_STARTS, np.inf])
    ends = [*(start - 1 for start in CLASS_STARTS[1:]), None]
    return dict(zip(zip(CLASS_STARTS, ends, strict=True), counts.tolist(), strict=True))


def snapshot(urns: int, turnover: float, seed: int) -> Any:
    """Return the frequency table of the final sizes of one simulated system."""
    return simulate(urns, 10, turnover, q=0.01, steps=1, seed=seed).counts


def _case(model: str, truth: dict[str, float], draw: Draw, n: int, **options: Any) -> Case:
    """Return the case that fits ``model`` to ``n`` sizes. ``classes=True`` groups them first."""
    description = f"{n:,} {'continuous' if options.get('continuous') else 'discrete'} sizes"
    if options.pop("classes", False):
        description += f" in {len(CLASS_STARTS)} classes"
        draw = partial(_draw_classes, draw)
    description += "".join(f", {end} {options[end]}" for end in ("xmin", "xmax") if end in options)
    return Case(model, truth, description, partial(draw, n), {"xmin": 1} | options)


def _parameters_of(distribution: BirthDeathDistribution) -> dict[str, float]:
    return {name: getattr(distribution, name) for name in ("shape", "growth", "alpha", "beta")}


def _birth_death(shape: float, growth: float, n: int, **options: Any) -> Case:
    """Return a case of independent draws from the birth-death model."""
    xmin, xmax = options.get("xmin", 1), options.get("xmax", np.inf)
    distribution = BirthDeathDistribution.of(shape, growth, xmin, xmax)
    draw = partial(_draw, distribution)
    return _case("process", _parameters_of(distribution), draw, n, **options)


def _snapshot_case(turnover: float) -> Case:
    """Return a case that fits the birth-death model to a snapshot of simulated urns."""
    process = calibrate(10, turnover, 1e-4)
    distribution = BirthDeathDistribution(1 - process.shrink / process.q, process.exit / process.q)
    data = partial(snapshot, 2000, turnover)
    return Case("process", _parameters_of(distribution), "one snapshot of 2,000 urns", data, {})


def _power_law(model: str, alpha: float, beta: float, n: int, **options: Any) -> Case:
    """Return a case of the power law with cutoff, or of the pure one if ``model`` is "power"."""
    distribution = CutoffPowerLaw(alpha, beta, options.get("xmin", 1), options.get("xmax", np.inf))
    truth = {"alpha": alpha} if model == "power" else {"alpha": alpha, "beta": beta}
    return _case(model, truth, partial(_draw, distribution), n, **options)


def _scipy(model: str, truth: dict[str, float], distribution: Any, n: int, **options: Any) -> Case:
    """Return a case whose sizes come from a SciPy distribution."""
    draw = _draw_continuous if options.get("continuous") else _draw_discrete
    return _case(model, truth, partial(draw, distribution), n, **options)


def _lognormal(mu: float, sigma: float, n: int, **options: Any) -> Case:
    distribution = stats.lognorm(sigma, scale=np.exp(mu))
    return _scipy("lognormal", {"mu": mu, "sigma": sigma}, distribution, n, **options)


def _stretched(k: float, scale: float, n: int, **options: Any) -> Case:
    distribution = stats.weibull_min(k, scale=scale)
    return _scipy("stretched_exponential", {"k": k, "scale": scale}, distribution, n, **options)


def _log_series(beta: float, n: int, **options: Any) -> Case:
    draw = partial(_draw_log_series, beta)
    return _case("logseries", {"beta": beta}, draw, n, **options)


CASES = [
    *(
        _birth_death(shape, growth, n)
        for shape, growth in ((0, 0.95), (0.02, 0.97), (0.3, 0.6), (0.5, 1.5), (0.9, 1), (1, 0.7))
        for n in (100, 5000)
    ),
    _birth_death(1e-5, 1 - 5e-6, 5000),
    _birth_death(0.08, 0.97, 5000, xmin=5),
    _birth_death(0.08, 0.97, 5000, xmax=100),
    _birth_death(0.08, 0.97, 5000, classes=True),
    *(_snapshot_case(turnover) for turnover in (0.02, 0.1, 0.5)),
    _power_law("cutoff", 0.3, 0.01, 100),
    _power_law("cutoff", 1, 1e-4, 100),
    _power_law("cutoff", 1, 1e-4, 5000),
    _power_law("cutoff", -4, 0.5, 100),
    _power_law("cutoff", 0.3, 0.01, 100, classes=True),
    _power_law("power", 0.3, 0, 100),
    _power_law("power", 2.5, 0, 100),
    _power_law("power", -0.5, 0, 100, xmax=100),
    _scipy("exponential", {"beta": 0.05}, stats.expon(scale=20), 100),
    _scipy("exponential", {"beta": 0.05}, stats.expon(scale=20), 100, continuous=True),
    _lognormal(2, 1, 100),
    _lognormal(-2, 2.5, 100),
    _lognormal(-2, 2.5, 5000),
    _lognormal(0, 2, 100, continuous=True),
    _lognormal(1, 2, 100, classes=True),
    _stretched(0.3, 1, 100),
    _stretched(0.3, 1, 5000),
    _stretched(2, 30, 100, continuous=True),
    _stretched(0.4, 10, 100, classes=True),
    _log_series(0.01, 100),
    _log_series(0.002, 100, classes=True),
]


def coverage(case: Case, samples: int) -> tuple[float, float]:
    """Return the coverage of the intervals, and that of ±1.96 standard errors.

    Each is the share of ``samples`` in which the range contains the true value, for the parameter
    that does worst. A parameter without a standard error must equal its true value.
    """
    by_interval = []
    by_error = []
    for seed in range(samples):
        found = fit(case.data(seed), law=case.model, **case.options)
        truth = np.array(list(case.truth.values()))
        low, high = np.transpose([found.intervals[name] for name in case.truth])
        values = np.array([found.parameters[name] for name in case.truth])
        errors = np.nan_to_num([found.errors[name] for name in case.truth])
        by_interval.append((low <= truth) & (truth <= high))
        by_error.append(np.abs(values - truth) <= Z_95 * errors)
    return np.mean(by_interval, axis=0).min(), np.mean(by_error, axis=0).min()


def row(case: Case) -> list[str]:
    """Return the cells of a row, which shows only the first two true parameters."""
    truth = ", ".join(f"{name} {value:.3g}" for name, value in list(case.truth.items())[:2])
    shares = [f"{share:.0%}" for share in coverage(case, SAMPLES)]
    return [f"`{case.model}`", truth, case.description, *shares]
