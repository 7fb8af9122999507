"""This project against itself: each simulation beside the exact result that it must reproduce.

A claim of the paper that fails is a finding. A check that fails here is a bug, and stops the run.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from stablesize.errors import StablesizeError
from stablesize.replication.engine.store import Rows, Tables

ERRORS = 6  # standard errors: there are hundreds of checks, and short runs understate their errors
_KOLMOGOROV = 3  # √n times a KS distance tops this once in 3e7 samples


class Check(NamedTuple):
    """``measured`` must be within ``tolerance`` of ``expected``, or up to ``excess`` above that."""

    check: str
    where: str
    measured: float
    expected: float
    tolerance: float
    excess: float = 0.0


def _finite_size(row: Any) -> float:
    """The share of the balls that a finite system lacks, in urns too large for it to hold.

    That is of order ⟨n²⟩ / (E²·M), or M^(1/α − 1) under a power law with α below 2.
    """
    if np.isnan(row.exact_square):
        return float(row.urns ** (1 / min(np.nan_to_num(row.exact_tail_alpha, nan=2), 2) - 1))
    return float(min(row.exact_square / (row.E**2 * row.urns), row.urns**-0.5 * row.E))


def _urns(tables: Tables) -> Iterator[tuple[Any, ...]]:
    for name in ("urns/summary", "q_sweep/summary", "scaling/summary"):
        for row in tables[name].itertuples():
            where = f"{name}.csv, E={row.E:g} turnover={row.turnover:g} q={row.q:g} urns={row.urns}"
            # Clipping bends the feedback, and e^−burn_in of the start is never forgotten.
            bias, lacking = row.clipped + np.exp(-row.burn_in) / 2, _finite_size(row)
            # The other urns hold those balls, so C can only be too high. The feedback keeps the
            # mean, but for a change in the refills.
            tolerance = ERRORS * row.C_se + (bias + row.E / row.urns) * row.exact_C
            yield "C", where, row.C, row.exact_C, tolerance, lacking * row.exact_C
            tolerance = ERRORS * row.p1_se + (bias + lacking / 4) * row.exact_p1
            yield "share of size 1", where, row.p1, row.exact_p1, tolerance
            tolerance = ERRORS * row.mean_se + row.clipped * row.E + (bias + lacking) * row.q
            yield "mean size", where, row.mean, row.E, tolerance
    for row in tables["growth/summary"].itertuples():
        where = f"growth/summary.csv, E={row.E:g} turnover={row.turnover:g}"
        tolerance = ERRORS * row.variance_over_exact_se
        yield (
            "variance of one step over the exact one",
            where,
            row.variance_over_exact,
            1,
            tolerance,
        )


def _recursion(tables: Tables) -> Iterator[tuple[Any, ...]]:
    error = tables["recursion/transitions"].error.abs().max()
    yield "ln p against convolution", "recursion/transitions.csv", error, 0, 1e-9
    summary = tables["recursion/summary"]
    for row in summary[(summary.kernel == "exact") & (summary.exit > 0)].itertuples():
        unfinished = (1 - row.exit) ** row.horizon
        where = f"recursion/summary.csv, exit={row.exit:g}"
        yield "distance from the exact law", where, row.distance_exact, 0, 1e-8 + 2 * unfinished


def _other_systems(tables: Tables) -> Iterator[tuple[Any, ...]]:
    for name in ("networks/summary", "network_scaling/summary", "network_variants/summary"):
        for row in tables[name].itertuples():
            where = (
                f"{name}.csv, E={row.E:g} turnover={row.turnover:g} nodes={row.nodes} {row.variant}"
            )
            yield "mean degree", where, row.mean, row.E, 1.001 / row.nodes
    gas = tables["gas/summary"].iloc[0]
    yield "energy", "gas/summary.csv", gas.energy, 1, 1e-9
    tolerance = _KOLMOGOROV / np.sqrt(gas["count"])
    yield "distance from Maxwell-Boltzmann", "gas/summary.csv", gas.distance_exact, 0, tolerance
    for _, row in tables["yule/summary"].iterrows():
        where = f"yule/summary.csv, {row.model} {row.parameter}"
        tolerance = _KOLMOGOROV / np.sqrt(row["count"]) + row.parameter / row.members
        yield "distance from the exact law", where, row.distance_exact, 0, tolerance
    for row in tables["noise/summary"].dropna(subset="tail_alpha").itertuples():
        # The added 1 bends the tail at the threshold by about 2 / (σ²·threshold).
        bend = 2 / (row.sigma**2 * row.threshold) * row.exact_alpha
        tolerance = ERRORS * row.tail_alpha_se * row.exact_alpha / row.tail_alpha + bend
        where = f"noise/summary.csv, exit={row.exit:g}"
        yield "tail exponent against Kesten's", where, row.tail_alpha, row.exact_alpha, tolerance


def passed_checks(tables: Tables) -> Rows:
    """A row for each check, if all of them pass."""
    checks = [Check(*c) for c in (*_urns(tables), *_recursion(tables), *_other_systems(tables))]
    failures = [
        f"{c.check} in {c.where}: {c.measured:.6g}, not {c.expected:.6g} ± {c.tolerance:.2g}"
        for c in checks
        if not -c.tolerance <= c.measured - c.expected <= c.tolerance + c.excess
    ]
    if failures:
        raise StablesizeError(
            "our own results disagree with our own exact results. That is a bug in stablesize, "
            "and no finding about the paper:\n  " + "\n  ".join(failures)
        )
    return [check._asdict() for check in checks]
