"""The least-squares fit of Eq. (5) to simulated runs, and its errors in the bulk and the tail.

The paper's Eq. (5) is the power law with cutoff, P(n) ∝ n^-(α+1) e^(-βn). It is fitted to the
logarithm of a histogram of the sizes n, whose bins are logarithmic. The *bulk* is the bins that
each hold a thousandth of the members or more, and the *tail* is the largest sizes.
"""

from functools import cache
from typing import Any

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.inference.runs.averages import columns, derived
from stablesize.inference.runs.curve_fit import CutoffCurve, bulk_ratio, fit_cutoff_curve
from stablesize.inference.runs.tails import (
    TAIL_SHARES,
    Crossing,
    derived_at_crossing,
    tail_shares_at_edges,
)

_CENTRES = bins.describe_bins(len(bins.EDGES) - 1)["size"]
_WIDTHS = np.diff(bins.EDGES)
# The fit ends at the size that the largest member reaches a tenth of the time. That range includes
# the cutoff, and a short run still fills every bin in it.
_MEMBERS_BEYOND = 0.1


def planned_shares(theory: bins.Distribution, members: int) -> Floats:
    """Return the shares under ``theory`` of the bins to fit, in a system of so many ``members``.

    The last bin has high leverage. If each run chose its own, the fit would vary between runs by
    more than its standard error. A theoretical distribution therefore fixes the bins in advance.
    """
    return shares_to_fit(tail_shares_at_edges(theory, _MEMBERS_BEYOND / members), members)


def shares_to_fit(tail_shares: Floats, members: int) -> Floats:
    """Return the shares of the bins to fit, given P(size ≥ edge) at each bin edge.

    They are the bins whose lower edge at least `_MEMBERS_BEYOND` members are expected to reach.
    """
    return -np.diff(tail_shares)[tail_shares[:-1] >= _MEMBERS_BEYOND / members]


def fit_curve_to_runs(
    shares: Floats, planned: Floats, members: int
) -> tuple[CutoffCurve, dict[str, Any]]:
    """Fit Eq. (5) to the time average of runs, and return the curve and its summary columns.

    ``shares`` has the share of the members in each bin, in the shape (replicate, snapshot, bin).
    ``planned`` comes from `planned_shares`, and has an entry for each bin to fit.

    The columns are ``alpha``, ``beta`` and three ratios of the fitted to the simulated share, each
    with its standard error. ``bulk_ratio`` is for the bin of the bulk that fits worst.
    ``ratio_1e3`` and ``ratio_1e4`` are for all sizes from the one that 1 in 1,000 or 1 in 10,000
    simulated members reach. All are NaN if one of the bins stayed empty.
    """
    count = len(planned)
    missing = max(count - shares.shape[2], 0)
    fitted_bins = np.pad(shares, [(0, 0), (0, 0), (0, missing)])[..., :count]
    series = list(np.moveaxis(fitted_bins, 2, 0))

    @cache  # every standard error below takes the same finite-difference steps
    def fit(*means: float) -> CutoffCurve:
        return fit_cutoff_curve(_CENTRES[:count], bins.per_size(np.array(means)))

    def fitted_shares(means: Floats) -> Floats:
        return fit(*means)(_CENTRES) * _WIDTHS

    def parameters(*means: float) -> tuple[float, float]:
        return fit(*means).alpha, fit(*means).beta

    def tail_ratio(crossing: Crossing, *means: float) -> list[float]:
        """Return the fitted over the simulated share of the sizes from ``crossing`` on.

        The crossing lies between the bin edges with the indices ``edge − 1`` and ``edge``.
        """
        tail = bins.tail_shares(fitted_shares(np.array(means)))
        return [crossing.interpolate(tail[crossing.edge - 1 : crossing.edge + 1]) / crossing.share]

    summary = derived(("alpha", "beta"), parameters, *series)
    summary |= columns(bulk_ratio=bulk_ratio(fitted_shares, fitted_bins, planned))
    for suffix, share in TAIL_SHARES.items():
        names = [f"ratio_{suffix}"]
        summary |= derived_at_crossing(names, tail_ratio, series, shares, members, share)
    return fit(*(each.mean() for each in series)), summary
