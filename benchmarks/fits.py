"""Fits against powerlaw and against plfit, which igraph wraps; and the whole command."""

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
law = powerlaw.Fit(sizes, discrete=True, xmin=1, verbose=0).truncated_power_law
print(law.alpha, law.Lambda)
"""


def _cutoff() -> Iterator[Row]:
    data, found = CutoffPowerLaw(0.6, 0.002).rvs(10**6, 1), []

    def peer() -> None:
        with warnings.catch_warnings(action="ignore"):
            found.append(powerlaw.Fit(data, discrete=True, xmin=1, verbose=0).truncated_power_law)

    theirs = seconds(peer, 3, warm=False)
    yield ratio("Cutoff fit, 10^6 values", seconds(partial(fit, data)), theirs, " (powerlaw)")
    gain = fit(data).loglik - CutoffPowerLaw(found[0].alpha - 1, found[0].Lambda).logpmf(data).sum()
    yield Row("Its log-likelihood less powerlaw's", f"{gain:+.2g}")


def _pure() -> Iterator[Row]:
    data = CutoffPowerLaw(1.3, 0).rvs(10**6, 1)
    values = data.tolist()
    # igraph always adds a p-value. At this precision that is one resample, so two scans in all.
    scans = partial(igraph.power_law_fit, values, method="discrete", p_precision=0.5)
    theirs = seconds(scans, 3).per(2)
    ours = seconds(partial(fit, data, "auto", law="power"))
    yield ratio("Scan for xmin, 10^6 values", ours, theirs, " (plfit)")

    words = np.loadtxt(PUBLISHED / "words.txt")
    ours = seconds(lambda: fit(words, "auto", law="power").goodness_of_fit(2500), 3)
    peer = partial(igraph.power_law_fit, words.tolist(), method="discrete", p_precision=0.01)
    theirs = seconds(peer, 3, warm=False)
    yield ratio("Goodness of fit, words, 2,500 resamples", ours, theirs, " (plfit)")


def _process() -> Iterator[Row]:
    for name, law in (
        ("like firms", BirthDeathDistribution.of(0.08, 0.97)),
        ("nearly all distinct", BirthDeathDistribution.of(1e-9, 1 - 5e-10)),
    ):
        time = seconds(partial(fit, law.rvs(10**6, 1), law="process"))
        yield Row(f"Law of the process, 10^6 values, {name}", duration(time))


def _processor_seconds(arguments: list[str], cache: str) -> float:
    """The user and system time of a whole Python process that keeps its kernels in ``cache``."""
    env = os.environ | {"NUMBA_CACHE_DIR": cache, "OMP_NUM_THREADS": "1"}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *arguments], env=env, capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _whole_command() -> Iterator[Row]:
    """Four processes take turns. Each round starts with an empty cache, which the first fills."""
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
    """The peers take minutes here, so each is timed once."""
    data, found = CutoffPowerLaw(0.6, 0.002, continuous=True).rvs(10**6, 1), []

    def peer() -> None:
        with warnings.catch_warnings(action="ignore"):
            found.append(powerlaw.Fit(data, xmin=data.min(), verbose=0).truncated_power_law)

    ours, theirs = seconds(partial(fit, data, continuous=True)), seconds(peer, 1, warm=False)
    yield ratio("Continuous cutoff fit, 10^6 values", ours, theirs, " (powerlaw)")
    law = CutoffPowerLaw(found[0].alpha - 1, found[0].Lambda, data.min(), continuous=True)
    gain = fit(data, continuous=True).loglik - law.logpmf(data).sum()
    yield Row("Its log-likelihood less powerlaw's", f"{gain:+.2g}")

    # plfit's time grows as the square of the number of values, which rules out a million.
    data = CutoffPowerLaw(1.3, 0, continuous=True).rvs(50_000, 1)
    plfit = partial(igraph.power_law_fit, data.tolist(), method="continuous", p_precision=0.5)
    ours = seconds(partial(fit, data, "auto", law="power", continuous=True))
    theirs = seconds(plfit, 1, warm=False).per(2)
    yield ratio("Continuous scan, 50,000 values", ours, theirs, " (plfit)")


def _web_links() -> Iterator[Row]:
    links, _ = read_sample(str(PUBLISHED / "weblinks.hist"), ReadOptions(counts="2"))
    yield Row("Cutoff fit, 241 million web links", duration(seconds(partial(fit, links))))


def rows() -> Iterator[Row]:
    """Both contenders get the same values, already in memory."""
    yield from _cutoff()
    yield from _pure()
    yield from _process()
    yield from _whole_command()
    yield from _continuous()
    yield from _web_links()
