"""The self-checks, which compare each simulation with the theory that it must reproduce.

A claim of the paper that fails is a finding. A self-check that fails is a bug, and stops the run.

A ``row`` is one grid point of a summary table. Its ``E`` is the intended mean size or degree,
``mean`` the measured one, ``C`` the mean of ln n, and ``p1`` the share P(1) of size 1. For a column
``x``, ``x_se`` is its standard error, ``exact_x`` its value for infinitely many members, and
``finite_x`` our approximation for a system of the simulated size. ``q`` is the growth probability
of a ball, and the ``turnover`` μ is the share of lost balls or link ends that are lost because
their own urn or node exits.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.replication.engine.store import Rows, Tables

# In standard errors. There are hundreds of checks, and short runs understate their errors.
TOLERATED_ERRORS = 6
# Asymptotically, √n times a KS distance exceeds x with probability 2·exp(−2x²): 1 in 3e7 here.
_TOLERATED_SCALED_KS = 3
_TOLERATED_ROUNDING = 1e-9  # for values that are exact apart from floating-point error


class SelfCheck(NamedTuple):
    """A row of checks.csv: ``measured`` must be within ``tolerance`` of ``expected``.

    ``check`` names the quantity, and ``where`` the table and the grid point.
    """

    check: str
    where: str
    measured: float
    expected: float
    tolerance: float


def _initial_state_bias(row: Any) -> float:
    """Return the relative bias that the initial state leaves in the averages of a run.

    The effect of the initial state decays as exp(−t), where t and the burn-in are measured in
    relaxation times. It decays further during the run, so we allow half of what is left after the
    burn-in.
    """
    return float(np.exp(-row.burn_in) / 2)


def _urn_checks_at(row: Any, where: str) -> Iterator[SelfCheck]:
    """Yield the checks of C, P(1) and the mean size at one grid point of urns.

    C and P(1) are compared with the finite-size approximation, and each tolerance is the sampling
    error of the run plus the error of that approximation. The approximation is accurate to 1/M for
    M urns, and to a fraction of its own correction to the exact distribution. It ignores the steps
    in which the feedback is clipped. The fractions allow for the errors in docs/finite-systems.md.

    The feedback adjusts the probabilities of growing and shrinking to keep the mean size at E.
    ``clipped`` is the share of steps in which one of them had to be clipped to stay a probability.
    ``shrink`` is the nominal probability that a ball leaves.
    """
    relative_bias = row.clipped / 4 + 1 / row.urns + _initial_state_bias(row)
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


def _urn_checks(tables: Tables) -> Iterator[SelfCheck]:
    """Yield the checks of every grid point in the sweeps of urns."""
    for name in ("urns/summary", "q_sweep/summary", "scaling/summary", "off_grid/summary"):
        for row in tables[name].itertuples():
            where = f"{name}.csv, E={row.E:g} turnover={row.turnover:g} q={row.q:g} urns={row.urns}"
            yield from _urn_checks_at(row, where)


def _growth_checks(tables: Tables) -> Iterator[SelfCheck]:
    """Yield the checks of the variance of one step.

    ``variance_over_exact`` is the measured variance of an urn's size after growing and shrinking,
    divided by the theoretical one. That variance is known exactly, so only sampling error is
    tolerated.
    """
    for row in tables["growth/summary"].itertuples():
        yield SelfCheck(
            "variance of one step over the exact one",
            where=f"growth/summary.csv, E={row.E:g} turnover={row.turnover:g}",
            measured=row.variance_over_exact,
            expected=1,
            tolerance=TOLERATED_ERRORS * row.variance_over_exact_se,
        )


def _network_checks_at(row: Any, where: str) -> Iterator[SelfCheck]:
    """Yield the checks of the mean degree, C and P(1) at one grid point of networks.

    C and P(1) are compared with the finite-size approximation, and each tolerance is the sampling
    error of the run plus the error of that approximation. That error grows with qμ, the share of
    the nodes that exit in one step.
    """
    # The sum of the degrees is even, so it can miss its target by one, plus a rounding error.
    yield SelfCheck("mean degree", where, row.mean, row.E, 1.001 / row.nodes)
    if row.variant != "plain":  # the approximation does not cover the other kinds of network
        return
    bias = 0.01 + 1 / row.nodes + 0.4 * row.q * row.turnover + _initial_state_bias(row)

    tolerance = TOLERATED_ERRORS * row.C_se + bias * row.finite_C
    yield SelfCheck("C", where, row.C, row.finite_C, tolerance)

    tolerance = TOLERATED_ERRORS * row.p1_se + bias
    yield SelfCheck("share of degree 1", where, row.p1, row.finite_p1, tolerance)


def _network_checks(tables: Tables) -> Iterator[SelfCheck]:
    """Yield the checks of every grid point in the experiments on networks."""
    for experiment in ("networks", "network_scaling", "network_variants", "multigraph"):
        name = f"{experiment}/summary"
        for row in tables[name].itertuples():
            point = f"E={row.E:g} turnover={row.turnover:g} nodes={row.nodes} {row.variant}"
            yield from _network_checks_at(row, f"{name}.csv, {point}")


def _recursion_checks(tables: Tables) -> Iterator[SelfCheck]:
    """Yield the checks of the transition probabilities and of their sum over time.

    The paper's appendix computes by recursion the probabilities p of an urn's next size, and sums
    the distribution of the size over time. ln p is compared with a convolution, and the sum with
    the exact stationary distribution, by their Kolmogorov-Smirnov distance. The sum stops after
    ``horizon`` steps, and so leaves out the share (1 − κ)^horizon of the urns that have not exited
    by then, where κ is the probability ``exit``.
    """
    error = tables["recursion/transitions"].error.abs().max()
    where = "recursion/transitions.csv"
    yield SelfCheck("ln p against convolution", where, error, 0, _TOLERATED_ROUNDING)

    for row in tables["recursion/summary"].query("kernel == 'exact' and exit > 0").itertuples():
        left_out = (1 - row.exit) ** row.horizon
        tolerance = 1e-8 + 2 * left_out
        where = f"recursion/summary.csv, exit={row.exit:g}"
        yield SelfCheck("distance from the exact law", where, row.distance_exact, 0, tolerance)


def _gas_checks(tables: Tables) -> Iterator[SelfCheck]:
    """Yield a check of the conservation of energy, and a Kolmogorov-Smirnov test of the velocities.

    The table's only row combines all the simulated gases, with ``count`` particles in all.
    ``energy`` is the mean of v², which starts at 1, and ``distance_exact`` is the distance from the
    standard Gaussian.
    """
    gas = tables["gas/summary"].iloc[0]
    where = "gas/summary.csv"
    yield SelfCheck("energy", where, gas.energy, 1, _TOLERATED_ROUNDING)
    tolerance = _TOLERATED_SCALED_KS / np.sqrt(gas["count"])
    yield SelfCheck("distance from Maxwell-Boltzmann", where, gas.distance_exact, 0, tolerance)


def _yule_checks(tables: Tables) -> Iterator[SelfCheck]:
    """Yield a Kolmogorov-Smirnov test of each growing system.

    These are Yule's urns and Barabási-Albert networks. ``parameter`` is the number of balls or
    links that are added for each new member, and ``count`` the number of sizes in the sample. The
    exact distribution is that of an infinite system, so the tolerance allows for the finite number
    of ``members``.
    """
    for _, row in tables["yule/summary"].iterrows():
        finite_size_bias = row.parameter / row.members
        tolerance = _TOLERATED_SCALED_KS / np.sqrt(row["count"]) + finite_size_bias
        where = f"yule/summary.csv, {row.model} {row.parameter}"
        yield SelfCheck("distance from the exact law", where, row.distance_exact, 0, tolerance)


def _noise_checks(tables: Tables) -> Iterator[SelfCheck]:
    """Yield the checks of the tail exponent under multiplicative noise, which should be Kesten's.

    A size n becomes γn + 1, where ln γ has the standard deviation σ, or restarts at 1 with the
    probability κ. Kesten's exponent, ``exact_alpha``, solves (1 − κ)·E[γ^α] = 1. ``tail_alpha`` is
    Hill's estimate of it from the sizes of ``threshold`` or more.

    The error of Hill's estimator is proportional to the exponent, so it is rescaled to the exact
    one. Each step adds 1 to the size, which changes the slope of the tail at the threshold by a
    fraction of about 2 / (σ²·threshold).
    """
    for row in tables["noise/summary"].dropna(subset="tail_alpha").itertuples():
        noise = TOLERATED_ERRORS * row.tail_alpha_se * row.exact_alpha / row.tail_alpha
        threshold_bias = 2 / (row.sigma**2 * row.threshold) * row.exact_alpha
        yield SelfCheck(
            "tail exponent against Kesten's",
            where=f"noise/summary.csv, exit={row.exit:g}",
            measured=row.tail_alpha,
            expected=row.exact_alpha,
            tolerance=noise + threshold_bias,
        )


def run_checks(tables: Tables) -> Rows:
    """Run all self-checks, and return the rows of checks.csv.

    If any check fails, raise an error that names its quantity, table and grid point.
    """
    checks: list[SelfCheck] = []
    checks += _urn_checks(tables)
    checks += _growth_checks(tables)
    checks += _network_checks(tables)
    checks += _recursion_checks(tables)
    checks += _gas_checks(tables)
    checks += _yule_checks(tables)
    checks += _noise_checks(tables)
    failures = []
    for name, where, measured, expected, tolerance in checks:
        passes = abs(measured - expected) <= tolerance  # False for a NaN
        if not passes:
            failures.append(
                f"{name} in {where}: {measured:.6g}, not {expected:.6g} ± {tolerance:.2g}"
            )
    if failures:
        raise StablesizeError(
            "these results disagree with stablesize's own theory. This is a bug in stablesize, "
            "not a finding about the paper:\n  " + "\n  ".join(failures),
            "failed_check",
        )
    # The column "excess" is always 0. It stays because the columns of a result are stable.
    return [check._asdict() | {"excess": 0} for check in checks]
