"""Fits against powerlaw and against plfit, which igraph wraps; and the reading of files."""

import warnings
from collections.abc import Iterator
from functools import partial
from importlib.resources import files

import igraph
import numpy as np
import powerlaw

from benchmarks.measuring import Row, bound, ratio, seconds, within
from stablesize import fit
from stablesize.files.reading import Reading
from stablesize.files.samples import read_sample
from stablesize.theory.continuous import ContinuousLaw
from stablesize.theory.cutoff import CutoffLaw

PUBLISHED = files("powerlaw") / "reference_data"


def _cutoff() -> Iterator[Row]:
    data, found = CutoffLaw(0.6, 0.002).rvs(10**6, 1), []

    def peer() -> None:
        with warnings.catch_warnings(action="ignore"):
            found.append(powerlaw.Fit(data, discrete=True, xmin=1, verbose=0).truncated_power_law)

    theirs = seconds(peer, 3, warm=False)
    yield ratio("Cutoff fit, 10^6 values", seconds(partial(fit, data)), theirs, 100, " (powerlaw)")
    gain = fit(data).loglik - CutoffLaw(found[0].alpha - 1, found[0].Lambda).logpmf(data).sum()
    yield bound("Its log-likelihood less powerlaw's", f"{gain:+.2g}", "", "≥ 0", gain >= 0)


def _pure() -> Iterator[Row]:
    data = CutoffLaw(1.3, 0).rvs(10**6, 1)
    values = data.tolist()
    # igraph always adds a p-value. At this precision that is one resample, so two scans in all.
    theirs = (
        seconds(lambda: igraph.power_law_fit(values, method="discrete", p_precision=0.5), 3) / 2
    )
    ours = seconds(partial(fit, data, "auto", law="power"))
    yield ratio("Scan for xmin, 10^6 values", ours, theirs, 1, " (plfit)")

    words = np.loadtxt(PUBLISHED / "words.txt")
    ours = seconds(lambda: fit(words, "auto", law="power").goodness_of_fit(2500), 1, warm=False)
    peer = partial(igraph.power_law_fit, words.tolist(), method="discrete", p_precision=0.01)
    yield ratio(
        "Goodness of fit, words, 2,500 resamples", ours, seconds(peer, 1, warm=False), 1, " (plfit)"
    )


def _continuous() -> Iterator[Row]:
    """The peers take minutes here, so each is timed once."""
    data, found = ContinuousLaw(0.6, 0.002).rvs(10**6, 1), []

    def peer() -> None:
        with warnings.catch_warnings(action="ignore"):
            found.append(powerlaw.Fit(data, xmin=data.min(), verbose=0).truncated_power_law)

    ours, theirs = seconds(partial(fit, data, continuous=True)), seconds(peer, 1, warm=False)
    yield ratio("Continuous cutoff fit, 10^6 values", ours, theirs, 100, " (powerlaw)")
    law = ContinuousLaw(found[0].alpha - 1, found[0].Lambda, data.min())
    gain = fit(data, continuous=True).loglik - law.logpmf(data).sum()
    yield bound("Its log-likelihood less powerlaw's", f"{gain:+.2g}", "", "≥ 0", gain >= 0)

    # plfit's time grows as the square of the number of values, which rules out a million.
    data = ContinuousLaw(1.3, 0).rvs(50_000, 1)
    plfit = partial(igraph.power_law_fit, data.tolist(), method="continuous", p_precision=0.5)
    ours = seconds(partial(fit, data, "auto", law="power", continuous=True))
    yield ratio(
        "Continuous scan, 50,000 values", ours, seconds(plfit, 1, warm=False) / 2, 1, " (plfit)"
    )


def _web_links() -> Iterator[Row]:
    links, _ = read_sample(str(PUBLISHED / "weblinks.hist"), Reading(counts="2"))
    yield within("Cutoff fit, 241 million web links", seconds(partial(fit, links)), 1)


def rows() -> Iterator[Row]:
    """Both contenders get the same values, already in memory."""
    yield from _cutoff()
    yield from _pure()
    yield from _continuous()
    yield from _web_links()
