"""How often the 95% intervals of `fit` hold the true parameters, for each law."""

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

HEADER = ["Law", "Truth", "Data", "Intervals", "±1.96 errors"]
SAMPLES = 200
CLASS_STARTS = (1, 5, 10, 20, 100, 500)
_WHOLE_SIZES = np.arange(1, 10**6)  # beyond them, the laws below have next to no weight
Draw = Callable[[int, int], Any]  # so many items, from a seed


class Case(NamedTuple):
    """``data`` takes a seed. ``options`` are those of `fit`."""

    law: str
    truth: dict[str, float]
    about: str
    data: Callable[[int], Any]
    options: dict[str, Any]


def _from_law(law: Any, items: int, seed: int) -> Any:
    """Independent sizes, of which those beyond the limit of `fit` are drawn again."""
    sizes = law.rvs(2 * items, seed)
    return sizes[sizes < 1e15][:items]


def _from_log_series(beta: float, items: int, seed: int) -> Any:
    return stats.logser.rvs(np.exp(-beta), size=items, random_state=seed)


def _at_integers(law: Any, items: int, seed: int) -> Any:
    """Whole sizes, in proportion to the density of one of SciPy's laws."""
    weights = np.cumsum(law.pdf(_WHOLE_SIZES))
    return 1 + np.searchsorted(weights, weights[-1] * np.random.default_rng(seed).random(items))


def _reals(law: Any, items: int, seed: int) -> Any:
    """Real sizes from 1 on, from one of SciPy's laws."""
    return law.isf(law.sf(1) * np.random.default_rng(seed).random(items))


def _in_classes(draw: Draw, items: int, seed: int) -> Any:
    """The same, as a statistics office would publish them."""
    counts, _ = np.histogram(draw(items, seed), [*CLASS_STARTS, np.inf])
    ends = [*(start - 1 for start in CLASS_STARTS[1:]), None]
    return dict(zip(zip(CLASS_STARTS, ends, strict=True), counts.tolist(), strict=True))


def snapshot(urns: int, turnover: float, seed: int) -> Any:
    """The last sizes of one simulated system."""
    return simulate(urns, 10, turnover, q=0.01, steps=1, seed=seed).counts


def _case(law: str, truth: dict[str, float], draw: Draw, items: int, **options: Any) -> Case:
    about = f"{items:,} {'real' if options.get('continuous') else 'whole'} sizes"
    if options.pop("classes", False):
        about += f" in {len(CLASS_STARTS)} classes"
        draw = partial(_in_classes, draw)
    about += "".join(f", {end} {options[end]}" for end in ("xmin", "xmax") if end in options)
    return Case(law, truth, about, partial(draw, items), {"xmin": 1} | options)


def _truth_of_process(law: BirthDeathDistribution) -> dict[str, float]:
    return {"shape": law.shape, "growth": law.growth, "alpha": law.alpha, "beta": law.beta}


def _process(shape: float, growth: float, items: int, **options: Any) -> Case:
    law = BirthDeathDistribution.of(
        shape, growth, options.get("xmin", 1), options.get("xmax", np.inf)
    )
    return _case("process", _truth_of_process(law), partial(_from_law, law), items, **options)


def _snapshot(turnover: float) -> Case:
    process = calibrate(10, turnover, 1e-4)
    law = BirthDeathDistribution(1 - process.shrink / process.q, process.exit / process.q)
    about = "one snapshot of 2,000 urns"
    return Case("process", _truth_of_process(law), about, partial(snapshot, 2000, turnover), {})


def _paper(key: str, alpha: float, beta: float, items: int, **options: Any) -> Case:
    law = CutoffPowerLaw(alpha, beta, options.get("xmin", 1), options.get("xmax", np.inf))
    truth = {"alpha": alpha} if key == "power" else {"alpha": alpha, "beta": beta}
    return _case(key, truth, partial(_from_law, law), items, **options)


def _scipy(key: str, truth: dict[str, float], law: Any, items: int, **options: Any) -> Case:
    draw = _reals if options.get("continuous") else _at_integers
    return _case(key, truth, partial(draw, law), items, **options)


def _lognormal(mu: float, sigma: float, items: int, **options: Any) -> Case:
    law = stats.lognorm(sigma, scale=np.exp(mu))
    return _scipy("lognormal", {"mu": mu, "sigma": sigma}, law, items, **options)


def _stretched(k: float, scale: float, items: int, **options: Any) -> Case:
    law = stats.weibull_min(k, scale=scale)
    return _scipy("stretched_exponential", {"k": k, "scale": scale}, law, items, **options)


def _log_series(beta: float, items: int, **options: Any) -> Case:
    draw = partial(_from_log_series, beta)
    return _case("logseries", {"beta": beta}, draw, items, **options)


CASES = [
    *(
        _process(shape, growth, items)
        for shape, growth in ((0, 0.95), (0.02, 0.97), (0.3, 0.6), (0.5, 1.5), (0.9, 1), (1, 0.7))
        for items in (100, 5000)
    ),
    _process(1e-5, 1 - 5e-6, 5000),
    _process(0.08, 0.97, 5000, xmin=5),
    _process(0.08, 0.97, 5000, xmax=100),
    _process(0.08, 0.97, 5000, classes=True),
    *(_snapshot(turnover) for turnover in (0.02, 0.1, 0.5)),
    _paper("cutoff", 0.3, 0.01, 100),
    _paper("cutoff", 1, 1e-4, 100),
    _paper("cutoff", 1, 1e-4, 5000),
    _paper("cutoff", -4, 0.5, 100),
    _paper("cutoff", 0.3, 0.01, 100, classes=True),
    _paper("power", 0.3, 0, 100),
    _paper("power", 2.5, 0, 100),
    _paper("power", -0.5, 0, 100, xmax=100),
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
    """The shares of ``samples`` in which the intervals, and ±1.96 errors, hold the truth.

    Each is that of the parameter which does worst. One without an error must equal its truth.
    """
    by_interval = []
    by_error = []
    for seed in range(samples):
        found = fit(case.data(seed), law=case.law, **case.options)
        truth = np.array(list(case.truth.values()))
        low, high = np.transpose([found.intervals[name] for name in case.truth])
        values = np.array([found.parameters[name] for name in case.truth])
        errors = np.nan_to_num([found.errors[name] for name in case.truth])
        by_interval.append((low <= truth) & (truth <= high))
        by_error.append(np.abs(values - truth) <= Z_95 * errors)
    return np.mean(by_interval, axis=0).min(), np.mean(by_error, axis=0).min()


def row(case: Case) -> list[str]:
    """The truth is shown by its first two parameters."""
    truth = ", ".join(f"{name} {value:.3g}" for name, value in list(case.truth.items())[:2])
    shares = [f"{share:.0%}" for share in coverage(case, SAMPLES)]
    return [f"`{case.law}`", truth, case.about, *shares]
