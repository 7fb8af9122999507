"""This project against itself: each simulation beside the law that it must reproduce.

A claim of the paper that fails is a finding. A check that fails here is a bug, and stops the run.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.replication.engine.store import Rows, Tables

# In standard errors. There are hundreds of checks, and short runs understate their errors.
TOLERATED_ERRORS = 6
# By Kolmogorov's law, √n times a KS distance tops x with probability 2·exp(−2x²): once in 3e7 here.
_TOLERATED_SCALED_KS = 3
_TOLERATED_ROUNDING = 1e-9  # for what is exact but for floating point


class SelfCheck(NamedTuple):
    """A row of checks.csv: ``measured`` must be within ``tolerance`` of ``expected``.

    ``check`` names the quantity, and ``where`` the table and the grid point.
    """

    check: str
    where: str
    measured: float
    expected: float
    tolerance: float


def _memory_of_start(row: Any) -> float:
    """The relative bias that its start leaves in the averages of a run.

    The start fades as exp(−t), and the burn-in is measured in the same relaxation times. It fades
    further during the run, so we allow half of what is left after the burn-in.
    """
    return float(np.exp(-row.burn_in) / 2)


def _urns_at(row: Any, where: str) -> Iterator[SelfCheck]:
    """C, P(1) and the mean size at one grid point, against the law for finitely many urns.

    Each tolerance is the noise of the run plus the error of that law. The law is right to 1/M for M
    urns, and to a part of its own correction to the exact law. It ignores the steps in which the
    feedback is clipped. The fractions allow for the errors in docs/finite-systems.md.
    """
    relative_bias = row.clipped / 4 + 1 / row.urns + _memory_of_start(row)
    c_correction = abs(row.finite_C - row.exact_C)
    p1_correction = abs(row.finite_p1 - row.exact_p1)

    tolerance = TOLERATED_ERRORS * row.C_se + relative_bias * row.finite_C + c_correction / 3
    yield SelfCheck("C", where, row.C, row.finite_C, tolerance)

    tolerance = TOLERATED_ERRORS * row.p1_se + relative_bias * row.finite_p1 + p1_correction / 2
    yield SelfCheck("share of size 1", where, row.p1, row.finite_p1, tolerance)

    # The feedback keeps the mean, but for clipping and a change in the refills of emptied urns.
    refills = (relative_bias + p1_correction) * row.shrink
    tolerance = TOLERATED_ERRORS * row.mean_se + row.clipped * row.E + refills
    yield SelfCheck("mean size", where, row.mean, row.E, tolerance)


def _urns(tables: Tables) -> Iterator[SelfCheck]:
    """Every grid point of the sweeps of urns."""
    for name in ("urns/summary", "q_sweep/summary", "scaling/summary", "off_grid/summary"):
        for row in tables[name].itertuples():
            where = f"{name}.csv, E={row.E:g} turnover={row.turnover:g} q={row.q:g} urns={row.urns}"
            yield from _urns_at(row, where)


def _growth(tables: Tables) -> Iterator[SelfCheck]:
    """The variance of one step. Its law is exact, so only noise is tolerated."""
    for row in tables["growth/summary"].itertuples():
        yield SelfCheck(
            "variance of one step over the exact one",
            where=f"growth/summary.csv, E={row.E:g} turnover={row.turnover:g}",
            measured=row.variance_over_exact,
            expected=1,
            tolerance=TOLERATED_ERRORS * row.variance_over_exact_se,
        )


def _network_at(row: Any, where: str) -> Iterator[SelfCheck]:
    """The mean degree at one grid point, and C and P(1) against the law for a finite network.

    Each of the last two tolerances is the noise of the run plus the error of that law. That error
    grows with qμ, the share of the nodes that exit in one step.
    """
    # Links are whole, so the sum of the degrees can miss its target by one, and by rounding.
    yield SelfCheck("mean degree", where, row.mean, row.E, 1.001 / row.nodes)
    if row.variant != "plain":  # the variants have no law
        return
    bias = 0.01 + 1 / row.nodes + 0.4 * row.q * row.turnover + _memory_of_start(row)

    tolerance = TOLERATED_ERRORS * row.C_se + bias * row.finite_C
    yield SelfCheck("C", where, row.C, row.finite_C, tolerance)

    tolerance = TOLERATED_ERRORS * row.p1_se + bias
    yield SelfCheck("share of degree 1", where, row.p1, row.finite_p1, tolerance)


def _networks(tables: Tables) -> Iterator[SelfCheck]:
    """Every grid point of the experiments on networks."""
    for experiment in ("networks", "network_scaling", "network_variants", "multigraph"):
        name = f"{experiment}/summary"
        for row in tables[name].itertuples():
            point = f"E={row.E:g} turnover={row.turnover:g} nodes={row.nodes} {row.variant}"
            yield from _network_at(row, f"{name}.csv, {point}")


def _recursion(tables: Tables) -> Iterator[SelfCheck]:
    """The transition probabilities against a convolution, and their sum against the exact law.

    The sum stops at a horizon, and so leaves out the share (1 − κ)^horizon of the urns that have
    not exited by then.
    """
    error = tables["recursion/transitions"].error.abs().max()
    where = "recursion/transitions.csv"
    yield SelfCheck("ln p against convolution", where, error, 0, _TOLERATED_ROUNDING)

    for row in tables["recursion/summary"].query("kernel == 'exact' and exit > 0").itertuples():
        left_out = (1 - row.exit) ** row.horizon
        tolerance = 1e-8 + 2 * left_out
        where = f"recursion/summary.csv, exit={row.exit:g}"
        yield SelfCheck("distance from the exact law", where, row.distance_exact, 0, tolerance)


def _gas(tables: Tables) -> Iterator[SelfCheck]:
    """The conservation of energy, and a Kolmogorov-Smirnov test of the speeds."""
    gas = tables["gas/summary"].iloc[0]
    where = "gas/summary.csv"
    yield SelfCheck("energy", where, gas.energy, 1, _TOLERATED_ROUNDING)
    tolerance = _TOLERATED_SCALED_KS / np.sqrt(gas["count"])
    yield SelfCheck("distance from Maxwell-Boltzmann", where, gas.distance_exact, 0, tolerance)


def _yule(tables: Tables) -> Iterator[SelfCheck]:
    """A Kolmogorov-Smirnov test of each growing system, whose law is that of an infinite one."""
    for _, row in tables["yule/summary"].iterrows():
        finite_size_bias = row.parameter / row.members
        tolerance = _TOLERATED_SCALED_KS / np.sqrt(row["count"]) + finite_size_bias
        where = f"yule/summary.csv, {row.model} {row.parameter}"
        yield SelfCheck("distance from the exact law", where, row.distance_exact, 0, tolerance)


def _noise(tables: Tables) -> Iterator[SelfCheck]:
    """The tail exponent under multiplicative noise, against Kesten's.

    The error of Hill's estimator is proportional to the exponent, so it is rescaled to the exact
    one. The 1 that each step adds bends the tail at the threshold by about 2 / (σ²·threshold).
    """
    for row in tables["noise/summary"].dropna(subset="tail_alpha").itertuples():
        noise = TOLERATED_ERRORS * row.tail_alpha_se * row.exact_alpha / row.tail_alpha
        bend = 2 / (row.sigma**2 * row.threshold) * row.exact_alpha
        yield SelfCheck(
            "tail exponent against Kesten's",
            where=f"noise/summary.csv, exit={row.exit:g}",
            measured=row.tail_alpha,
            expected=row.exact_alpha,
            tolerance=noise + bend,
        )


def passed_checks(tables: Tables) -> Rows:
    """A row for each check, if all of them pass. Otherwise an error names those that fail."""
    checks: list[SelfCheck] = []
    for checks_of in (_urns, _growth, _networks, _recursion, _gas, _yule, _noise):
        checks += checks_of(tables)
    failures = []
    for name, where, measured, expected, tolerance in checks:
        passes = abs(measured - expected) <= tolerance  # a NaN does not
        if not passes:
            failures.append(
                f"{name} in {where}: {measured:.6g}, not {expected:.6g} ± {tolerance:.2g}"
            )
    if failures:
        raise StablesizeError(
            "our own results disagree with our own theory. That is a bug in stablesize, "
            "and no finding about the paper:\n  " + "\n  ".join(failures)
        )
    # The column "excess" is always 0. It stays because the columns of a result are stable.
    return [check._asdict() | {"excess": 0} for check in checks]
