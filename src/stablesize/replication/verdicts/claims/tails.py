"""Whether Eq. (5) gets the far tail right, which the KS distance cannot see."""

import numpy as np
from pandas import DataFrame

from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.urns.rows import largest
from stablesize.replication.verdicts.scales import TAIL, Finding, claim, need, off_by, tail

_EXPECTED = "Eq. (5) gives the share of the rare, large members"
_RARITIES = {"1e3": "1,000", "1e4": "10,000"}


def _worst(rows: DataFrame, prefix: str = "") -> str:
    """Where the share that Eq. (5) predicts is furthest off."""
    ratios = rows[[f"{prefix}maxent_ratio_{rarity}" for rarity in _RARITIES]].to_numpy()
    misses = np.nan_to_num(np.abs(np.log(np.maximum(ratios, 1e-300))))
    row, column = np.unravel_index(misses.argmax(), misses.shape)
    point, one_in = rows.iloc[row], list(_RARITIES.values())[column]
    return (
        f"{off_by(ratios[row, column])} at worst (E = {point.E:g}, μ = {point.turnover:g}, "
        f"one in {one_in})"
    )


def _of_urns(rows: DataFrame) -> Finding:
    return tail([x for r in _RARITIES for x in rows[f"exact_maxent_ratio_{r}"]]).saying(
        f"the predicted share is {_worst(rows, 'exact_')} in the exact law, and "
        f"{_worst(rows)} among {rows.urns.max():,} simulated urns"
    )


def _of_networks(rows: DataFrame) -> Finding:
    ratios, errors = (
        [x for r in _RARITIES for x in rows[f"maxent_ratio_{r}{suffix}"]] for suffix in ("", "_se")
    )
    return tail(ratios, errors).saying(
        f"the predicted share is {_worst(rows)} among {rows.nodes.max():,} simulated nodes"
    )


@claim(
    27,
    "Without turnover, Eq. (5) gives the cutoff of the sizes.",
    kind="central",
    where="Abstract, Figure 1a",
    expected=_EXPECTED,
    criterion=f"{TAIL}. The exact law decides.",
    evidence="fig1 urns/summary",
)
def urns_without_turnover(tables: Tables) -> Finding:
    return _of_urns(need(largest(tables["urns/summary"]).query("turnover == 0"), "urns in case I"))


@claim(
    28,
    "With turnover, Eq. (5) gives the cutoff of the sizes.",
    kind="central",
    where="Abstract, Figure 1a",
    expected=_EXPECTED,
    criterion=f"{TAIL}. The exact law decides.",
    evidence="fig1 urns/summary",
)
def urns_with_turnover(tables: Tables) -> Finding:
    rows = largest(tables["urns/summary"]).query("turnover > 0")
    return _of_urns(need(rows, "urns with turnover"))


@claim(
    30,
    "Without turnover, Eq. (5) gives the cutoff of a network's degrees.",
    kind="central",
    where="Abstract, Section 4.3",
    expected=_EXPECTED,
    criterion=f"{TAIL}. The simulation decides.",
    evidence="fig5 networks/summary",
)
def networks_without_turnover(tables: Tables) -> Finding:
    rows = tables["networks/summary"].query("turnover == 0")
    return _of_networks(need(rows, "networks at turnover 0"))


@claim(
    31,
    "With turnover, Eq. (5) gives the cutoff of a network's degrees.",
    kind="central",
    where="Abstract, Section 4.3",
    expected=_EXPECTED,
    criterion=f"{TAIL}. The simulation decides.",
    evidence="fig5 networks/summary",
)
def networks_with_turnover(tables: Tables) -> Finding:
    rows = tables["networks/summary"].query("turnover > 0")
    return _of_networks(need(rows, "networks with turnover"))
