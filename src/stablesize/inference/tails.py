"""How well Eq. (5) predicts the share of the rare, large members."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from stablesize import bins
from stablesize.inference.runs import derived, multipliers, occupied_shares, pooled
from stablesize.models.recording import Recording
from stablesize.theory.cutoff import CutoffLaw

RARITIES = {"1e3": 1e-3, "1e4": 1e-4}


def _ratio(law: bins.Law, share: float, edge: int, before: float, after: float) -> float:
    """The share that ``law`` predicts over ``share``, at the size that ``share`` of members reach.

    That size lies between the bin edges ``edge`` − 1 and ``edge``, which the shares ``before`` and
    ``after`` reach. In between, the logarithms of both survival functions are taken as straight.
    """
    way = np.log(before / share) / np.log(before / after)
    start, end = np.log(np.maximum(law.sf(bins.EDGES[edge - 1 : edge + 1] - 1), 1e-300))
    return float(np.exp(start + way * (end - start)) / share)


def exact_ratios(exact: bins.Law, summary: bins.Law) -> dict[str, float]:
    """The ratio at each of the `RARITIES`, of the law ``summary`` to the law ``exact``."""
    reach = [*exact.sf(bins.EDGES[:25] - 1)]
    while reach[-1] >= min(RARITIES.values()):  # large sizes are dear, so go one at a time
        reach.append(exact.sf(bins.EDGES[len(reach)] - 1))
    ratios = {}
    for name, share in RARITIES.items():
        edge = int(np.argmax(np.array(reach) < share))
        after = max(reach[edge], 1e-300)
        ratios[f"maxent_ratio_{name}"] = _ratio(summary, share, edge, reach[edge - 1], after)
    return ratios


def simulated_ratios(recordings: Sequence[Recording], members: int) -> dict[str, Any]:
    """The same for runs, under Eq. (5) with their own E and C; with standard errors."""
    reach = bins.reaching(occupied_shares(recordings))
    unseen = 0.5 / (members * reach[..., 0].size)  # stands for a size that no member reached
    moments = pooled(recordings, "mean"), pooled(recordings, "C")

    def ratio(share: float, edge: int, *means: float) -> list[float]:
        mean, mean_log, before, after = means
        law = CutoffLaw(*multipliers(mean, mean_log))
        return [_ratio(law, share, edge, before, max(after, min(unseen, share / 2)))]

    found: dict[str, Any] = {}
    for name, share in RARITIES.items():
        edge = int(np.argmax(reach.mean(axis=(0, 1)) < share))
        series = (*moments, reach[..., edge - 1], reach[..., edge])
        found |= derived([f"maxent_ratio_{name}"], partial(ratio, share, edge), *series)
    return found
