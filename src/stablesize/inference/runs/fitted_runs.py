"""Eq. (5) fitted to the curve of simulated runs, and how close it comes in bulk and tail."""

from functools import cache
from typing import Any

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.inference.runs.averages import columns, derived
from stablesize.inference.runs.curve_fit import CutoffCurve, bulk_ratio, fit_cutoff_curve
from stablesize.inference.runs.tails import (
    RARITIES,
    Crossing,
    at_crossing_of_runs,
    reaching_each_edge,
)

_CENTRES = bins.describe_bins(len(bins.EDGES) - 1)["size"]
_WIDTHS = np.diff(bins.EDGES)
# The fit ends at the size that the largest member reaches a tenth of the time. That takes in the
# cutoff, and is common enough for a short run to fill every bin.
_MEMBERS_BEYOND = 0.1


def planned_shares(law: bins.Distribution, members: int) -> Floats:
    """The bins to fit in a system of ``members``, each with its share under ``law``.

    The last bin has much leverage. If a run chose it, the fit would jump from one run to the next
    by more than its error, so a law chooses it in advance.
    """
    return shares_to_fit(reaching_each_edge(law, _MEMBERS_BEYOND / members), members)


def shares_to_fit(reaching: Floats, members: int) -> Floats:
    """The same from the shares that reach each bin edge."""
    return -np.diff(reaching)[reaching[:-1] >= _MEMBERS_BEYOND / members]


def fitted_to_runs(
    shares: Floats, planned: Floats, members: int
) -> tuple[CutoffCurve, dict[str, Any]]:
    """The curve through the bins of `planned_shares`, and the columns that describe it.

    ``shares`` is by replicate, snapshot and bin. All is NaN if the runs left one of the bins empty.
    """
    count = len(planned)
    missing = max(count - shares.shape[2], 0)
    fitted_bins = np.pad(shares, [(0, 0), (0, 0), (0, missing)])[..., :count]
    series = list(np.moveaxis(fitted_bins, 2, 0))

    @cache  # each of the errors below asks for the same nudged means
    def fit(*means: float) -> CutoffCurve:
        return fit_cutoff_curve(_CENTRES[:count], bins.per_size(np.array(means)))

    def fitted_shares(means: Floats) -> Floats:
        return fit(*means)(_CENTRES) * _WIDTHS

    def parameters(*means: float) -> tuple[float, float]:
        return fit(*means).alpha, fit(*means).beta

    def tail_ratio(true: Crossing, *means: float) -> list[float]:
        reaching = bins.tail_shares(fitted_shares(np.array(means)))
        return [true.between(reaching[true.edge - 1 : true.edge + 1]) / true.share]

    summary = derived(("alpha", "beta"), parameters, *series)
    summary |= columns(bulk_ratio=bulk_ratio(fitted_shares, fitted_bins, planned))
    for rarity, share in RARITIES.items():
        names = [f"ratio_{rarity}"]
        summary |= at_crossing_of_runs(names, tail_ratio, series, shares, members, share)
    return fit(*(each.mean() for each in series)), summary
