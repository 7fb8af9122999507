"""Benchmarks of `fit`. The baselines are powerlaw, and plfit as igraph wraps it."""

import compileall
import os
import resource
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from importlib.resources import files
from pathlib import Path

import igraph
import numpy as np
import powerlaw

from benchmarks.measuring import Row, Time, duration, ratio, seconds
from stablesize import fit
from stablesize.base.fingerprint import PACKAGE
from stablesize.inputs.options import ReadOptions
from stablesize.inputs.samples import read_sample
from stablesize.theory.birth_death import BirthDeathDistribution
from stablesize.theory.cutoff import CutoffPowerLaw

PUBLISHED = files("powerlaw") / "reference_data"
ROOT = Path(__file__).parent.parent
WITH_POWERLAW = """
import sys, numpy, powerlaw
sizes = numpy.loadtxt(sys.argv[1], delimiter=",", skiprows=1, usecols=1)
fitted = powerlaw.Fit(sizes, discrete=True, xmin=1, verbose=0).truncated_power_law
print(fitted.alpha, fitted.Lambda)
"""


def _cutoff() -> Iterator[Row]:
    """Yield the time and the log-likelihood of a discrete fit of the power law with cutoff."""
    data, found = CutoffPowerLaw(0.6, 0.002).rvs(10**6, 1), []

    def peer() -> None:
        with warnings.catch_warnings(action="ignore"):
            found.append(powerlaw.Fit(data, discrete=True, xmin=1, verbose=0).truncated_power_law)

    theirs = seconds(peer, 3, warm=False)
    yield ratio("Cutoff fit, 10^6 values", seconds(partial(fit, data)), theirs, " (powerlaw)")
    gain = fit(data).loglik - CutoffPowerLaw(found[0].alpha - 1, found[0].Lambda).logpmf(data).sum()
    yield Row("Its log-likelihood minus powerlaw's", f"{gain:+.2g}")


def _pure_power_law() -> Iterator[Row]:
    """Yield the times of the scan for xmin and of the goodness-of-fit test."""
    data = CutoffPowerLaw(1.3, 0).rvs(10**6, 1)
    # igraph always adds a p-value. At this precision that is one resample, so two scans in all.
    scans = partial(igraph.power_law_fit, data.tolist(), method="discrete", p_precision=0.5)
    theirs = seconds(scans, 3).per(2)
    ours = seconds(partial(fit, data, "auto", law="power"))
    yield ratio("Scan for xmin, 10^6 values", ours, theirs, " (plfit)")

    words = np.loadtxt(PUBLISHED / "words.txt")
    ours = seconds(lambda: fit(words, "auto", law="power").goodness_of_fit(2500), 3)
    peer = partial(igraph.power_law_fit, words.tolist(), method="discrete", p_precision=0.01)
    theirs = seconds(peer, 3, warm=False)
    yield ratio("Goodness of fit, words, 2,500 resamples", ours, theirs, " (plfit)")


def _birth_death() -> Iterator[Row]:
    """Yield the times to fit the birth-death model, with few and with many distinct sizes."""
    for name, distribution in (
        ("like firms", BirthDeathDistribution.of(0.08, 0.97)),
        ("nearly all distinct", BirthDeathDistribution.of(1e-9, 1 - 5e-10)),
    ):
        time = seconds(partial(fit, distribution.rvs(10**6, 1), law="process"))
        yield Row(f"Birth-death model, 10^6 values, {name}", duration(time))


def _processor_seconds(arguments: list[str], cache: str) -> float:
    """Return the user and system time of a Python process that caches its kernels in ``cache``."""
    env = os.environ | {"NUMBA_CACHE_DIR": cache, "OMP_NUM_THREADS": "1"}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *arguments], env=env, capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _whole_command() -> Iterator[Row]:
    """Yield the processor times of `stablesize fit` and of a script that uses powerlaw.

    Four processes take turns. Each round starts with an empty kernel cache, which the first call
    of the command fills.
    """
    firms = str(ROOT / "examples/firms.csv")
    command = ["-m", "stablesize", "fit", firms]
    processes = {
        "imports": ["-c", "import numpy, scipy.optimize, scipy.special"],
        "first": command,
        "later": command,
        "powerlaw": ["-c", WITH_POWERLAW, firms],
    }
    compileall.compile_dir(PACKAGE, quiet=1)  # as pip does when it installs
    times: dict[str, list[float]] = {name: [] for name in processes}
    for _ in range(9):
        with tempfile.TemporaryDirectory() as cache:
            for name, arguments in processes.items():
                times[name].append(_processor_seconds(arguments, cache))
    imports = Time.of(times["imports"])
    for name, label in (
        ("first", "`stablesize fit examples/firms.csv`, empty cache"),
        ("later", "`stablesize fit examples/firms.csv`, later calls"),
        ("powerlaw", "A process that fits the same values with powerlaw"),
    ):
        time = Time.of(times[name])
        result = f"{time / imports:.1f}× as long"
        yield Row(label, duration(time), f"{duration(imports)} (imports)", result)


def _continuous() -> Iterator[Row]:
    """Yield the times of continuous fits. The baselines are slow, so each is timed once."""
    data, found = CutoffPowerLaw(0.6, 0.002, continuous=True).rvs(10**6, 1), []

    def peer() -> None:
        with warnings.catch_warnings(action="ignore"):
            found.append(powerlaw.Fit(data, xmin=data.min(), verbose=0).truncated_power_law)

    ours, theirs = seconds(partial(fit, data, continuous=True)), seconds(peer, 1, warm=False)
    yield ratio("Continuous cutoff fit, 10^6 values", ours, theirs, " (powerlaw)")
    their_fit = CutoffPowerLaw(found[0].alpha - 1, found[0].Lambda, data.min(), continuous=True)
    gain = fit(data, continuous=True).loglik - their_fit.logpmf(data).sum()
    yield Row("Its log-likelihood minus powerlaw's", f"{gain:+.2g}")

    # plfit's time grows as the square of the number of values, which rules out a million.
    data = CutoffPowerLaw(1.3, 0, continuous=True).rvs(50_000, 1)
    plfit = partial(igraph.power_law_fit, data.tolist(), method="continuous", p_precision=0.5)
    ours = seconds(partial(fit, data, "auto", law="power", continuous=True))
    theirs = seconds(plfit, 1, warm=False).per(2)
    yield ratio("Continuous scan, 50,000 values", ours, theirs, " (plfit)")


def _web_links() -> Iterator[Row]:
    """Yield the time to fit a frequency table of 241 million observations."""
    links, _ = read_sample(str(PUBLISHED / "weblinks.hist"), ReadOptions(counts="2"))
    yield Row("Cutoff fit, 241 million web links", duration(seconds(partial(fit, links))))


def rows() -> Iterator[Row]:
    """Yield the rows of all fitting benchmarks. Each baseline gets the same values as `fit`."""
    yield from _cutoff()
    yield from _pure_power_law()
    yield from _birth_death()
    yield from _whole_command()
    yield from _continuous()
    yield from _web_links()
