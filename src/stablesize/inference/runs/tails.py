"""How well Eq. (5) gives the share of the rare, large members, as predicted and as fitted."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.inference.runs.averages import (
    columns,
    derived,
    distribution,
    multipliers,
    occupied_shares,
    pooled,
)
from stablesize.inference.runs.curve_fit import (
    CutoffCurve,
    bulk_ratio,
    fit_cutoff_curve,
    well_measured,
)
from stablesize.models.recording import Recording
from stablesize.theory.cutoff import CutoffLaw

RARITIES = {"1e3": 1e-3, "1e4": 1e-4}
_CENTRES, _WIDTHS = bins.describe_bins(len(bins.EDGES) - 1)["size"], np.diff(bins.EDGES)


def _ratio(share: float, found: Sequence[float], expected: Floats) -> float:
    """The expected share over ``share``, at the size that ``share`` of the members reach.

    That size lies between two bin edges, and ``found`` and ``expected`` are the shares that reach
    them. In between, the logarithms of both survival functions are taken as straight.
    """
    way = np.log(found[0] / share) / np.log(found[0] / found[1])
    start, end = np.log(np.maximum(expected, 1e-300))
    return float(np.exp(start + way * (end - start)) / share)


def _reaching_either_edge(law: bins.Law, edge: int) -> Floats:
    return law.sf(bins.EDGES[edge - 1 : edge + 1] - 1)


def exact_ratios(exact: bins.Law, summary: bins.Law) -> dict[str, float]:
    """The ratio at each of the `RARITIES`, of the law ``summary`` to the law ``exact``."""
    tail = [*exact.sf(bins.EDGES[:25] - 1)]
    while tail[-1] >= min(RARITIES.values()):  # large sizes are dear, so go one at a time
        tail.append(exact.sf(bins.EDGES[len(tail)] - 1))
    ratios = {}
    for name, share in RARITIES.items():
        edge = int(np.argmax(np.array(tail) < share))
        found = tail[edge - 1], max(tail[edge], 1e-300)
        ratios[f"maxent_ratio_{name}"] = _ratio(share, found, _reaching_either_edge(summary, edge))
    return ratios


def unseen_share(shares: Floats, members: int) -> float:
    """What stands for the share of a size that no member reached: half of one sighting."""
    replicates, snapshots, _ = shares.shape
    return 0.5 / (members * replicates * snapshots)


def _ratios_of_runs(
    name: str,
    expected: Callable[..., Floats],
    series: Sequence[Floats],
    shares: Floats,
    members: int,
) -> dict[str, Any]:
    """The ratio at each of the `RARITIES`, with its error.

    ``expected`` takes a bin edge and the means of ``series``. It returns the shares that should
    reach the edge before that one, and that one.
    """
    tail = bins.tail_shares(shares)
    unseen = unseen_share(shares, members)

    def ratio(share: float, edge: int, before: float, after: float, *means: float) -> list[float]:
        found = before, max(after, min(unseen, share / 2))
        return [_ratio(share, found, expected(edge, *means))]

    ratios: dict[str, Any] = {}
    for rarity, share in RARITIES.items():
        edge = int(np.argmax(tail.mean(axis=(0, 1)) < share))
        around = tail[..., edge - 1], tail[..., edge]
        ratios |= derived([f"{name}_{rarity}"], partial(ratio, share, edge), *around, *series)
    return ratios


def simulated_ratios(recordings: Sequence[Recording], members: int) -> dict[str, Any]:
    """The ratios of runs, under the Eq. (5) that their own E and C predict."""

    def expected(edge: int, mean: float, mean_log: float) -> Floats:
        return _reaching_either_edge(CutoffLaw(*multipliers(mean, mean_log)), edge)

    moments = pooled(recordings, "mean"), pooled(recordings, "C")
    return _ratios_of_runs("maxent_ratio", expected, moments, occupied_shares(recordings), members)


def fitted_to_runs(shares: Floats, members: int) -> dict[str, Any]:
    """The α and β of Eq. (5) when it is fitted to the curve of runs, and how close it comes.

    ``shares`` is by replicate, snapshot and bin.
    """
    plotted = distribution(shares)
    used = well_measured(plotted["P"], plotted["P_se"])

    @cache  # each of the errors below asks for the same nudged means
    def fit(*means: float) -> CutoffCurve:
        return fit_cutoff_curve(plotted["size"][used], bins.per_size(np.array(means))[used])

    def fitted_shares(means: Sequence[float] | Floats) -> Floats:
        return fit(*means)(_CENTRES) * _WIDTHS

    def expected(edge: int, *means: float) -> Floats:
        return bins.tail_shares(fitted_shares(means))[edge - 1 : edge + 1]

    series = list(np.moveaxis(shares, 2, 0))
    summary = derived(
        ("curve_fit_alpha", "curve_fit_beta"), lambda *means: fit(*means)[1:], *series
    )
    summary |= columns(curve_fit_bulk_ratio=bulk_ratio(fitted_shares, shares))
    return summary | _ratios_of_runs("curve_fit_ratio", expected, series, shares, members)
