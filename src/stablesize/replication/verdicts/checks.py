"""This project against itself: each simulation beside the law that it must reproduce.

A claim of the paper that fails is a finding. A check that fails here is a bug, and stops the run.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.replication.engine.store import Rows, Tables

ERRORS = 6  # standard errors: there are hundreds of checks, and short runs understate their errors
_KOLMOGOROV = 3  # √n times a KS distance tops this once in 3e7 samples


class Check(NamedTuple):
    """``measured`` must be within ``tolerance`` of ``expected``, on either side."""

    check: str
    where: str
    measured: float
    expected: float
    tolerance: float


def _unforgotten(row: Any) -> float:
    """How much of the start is left after the burn-in, on average over a run."""
    return float(np.exp(-row.burn_in) / 2)


def _urns(tables: Tables) -> Iterator[Check]:
    for name in ("urns/summary", "q_sweep/summary", "scaling/summary"):
        for row in tables[name].itertuples():
            where = f"{name}.csv, E={row.E:g} turnover={row.turnover:g} q={row.q:g} urns={row.urns}"
            # The finite law is right to a part of its own correction to the exact one, and to 1/M.
            # It ignores clipping. docs/finite-systems.md has the errors that these allow for.
            bias = row.clipped / 4 + 1 / row.urns + _unforgotten(row)
            moved_c, moved_p1 = abs(row.finite_C - row.exact_C), abs(row.finite_p1 - row.exact_p1)
            tolerance = ERRORS * row.C_se + bias * row.finite_C + moved_c / 3
            yield Check("C", where, row.C, row.finite_C, tolerance)
            tolerance = ERRORS * row.p1_se + bias * row.finite_p1 + moved_p1 / 2
            yield Check("share of size 1", where, row.p1, row.finite_p1, tolerance)
            # The feedback keeps the mean, but for clipping and a change in the refills.
            tolerance = ERRORS * row.mean_se + row.clipped * row.E + (bias + moved_p1) * row.shrink
            yield Check("mean size", where, row.mean, row.E, tolerance)
    for row in tables["growth/summary"].itertuples():
        where = f"growth/summary.csv, E={row.E:g} turnover={row.turnover:g}"
        tolerance = ERRORS * row.variance_over_exact_se
        yield Check(
            "variance of one step over the exact one",
            where,
            row.variance_over_exact,
            1,
            tolerance,
        )


def _recursion(tables: Tables) -> Iterator[Check]:
    error = tables["recursion/transitions"].error.abs().max()
    yield Check("ln p against convolution", "recursion/transitions.csv", error, 0, 1e-9)
    summary = tables["recursion/summary"]
    for row in summary[(summary.kernel == "exact") & (summary.exit > 0)].itertuples():
        unfinished = (1 - row.exit) ** row.horizon
        where = f"recursion/summary.csv, exit={row.exit:g}"
        yield Check(
            "distance from the exact law", where, row.distance_exact, 0, 1e-8 + 2 * unfinished
        )


def _networks(tables: Tables) -> Iterator[Check]:
    for name in ("networks/summary", "network_scaling/summary", "network_variants/summary"):
        for row in tables[name].itertuples():
            where = (
                f"{name}.csv, E={row.E:g} turnover={row.turnover:g} nodes={row.nodes} {row.variant}"
            )
            yield Check("mean degree", where, row.mean, row.E, 1.001 / row.nodes)
            if row.variant == "plain":
                # The law's own error grows with the share of the nodes that exit in one step.
                bias = 0.01 + 1 / row.nodes + 0.4 * row.q * row.turnover + _unforgotten(row)
                yield Check(
                    "C", where, row.C, row.finite_C, ERRORS * row.C_se + bias * row.finite_C
                )
                yield Check(
                    "share of degree 1", where, row.p1, row.finite_p1, ERRORS * row.p1_se + bias
                )


def _other_systems(tables: Tables) -> Iterator[Check]:
    gas = tables["gas/summary"].iloc[0]
    yield Check("energy", "gas/summary.csv", gas.energy, 1, 1e-9)
    tolerance = _KOLMOGOROV / np.sqrt(gas["count"])
    yield Check(
        "distance from Maxwell-Boltzmann", "gas/summary.csv", gas.distance_exact, 0, tolerance
    )
    for _, row in tables["yule/summary"].iterrows():
        where = f"yule/summary.csv, {row.model} {row.parameter}"
        tolerance = _KOLMOGOROV / np.sqrt(row["count"]) + row.parameter / row.members
        yield Check("distance from the exact law", where, row.distance_exact, 0, tolerance)
    for row in tables["noise/summary"].dropna(subset="tail_alpha").itertuples():
        # The added 1 bends the tail at the threshold by about 2 / (σ²·threshold).
        bend = 2 / (row.sigma**2 * row.threshold) * row.exact_alpha
        tolerance = ERRORS * row.tail_alpha_se * row.exact_alpha / row.tail_alpha + bend
        where = f"noise/summary.csv, exit={row.exit:g}"
        yield Check(
            "tail exponent against Kesten's", where, row.tail_alpha, row.exact_alpha, tolerance
        )


def passed_checks(tables: Tables) -> Rows:
    """A row for each check, if all of them pass."""
    groups = (_urns, _networks, _recursion, _other_systems)
    checks = [check for group in groups for check in group(tables)]
    failures = [
        f"{c.check} in {c.where}: {c.measured:.6g}, not {c.expected:.6g} ± {c.tolerance:.2g}"
        for c in checks
        if not abs(c.measured - c.expected) <= c.tolerance
    ]
    if failures:
        raise StablesizeError(
            "our own results disagree with our own theory. That is a bug in stablesize, "
            "and no finding about the paper:\n  " + "\n  ".join(failures)
        )
    return [check._asdict() | {"excess": 0} for check in checks]  # a released column
