"""The stored runs of urns at one mean size and turnover, compared with each prediction.

The turnover is the share of the lost balls that leave because their whole urn exits. The
predictions of the sizes are the variants of the paper's method, our extension of it, the exact
solution for infinitely many urns, and our approximation for a finite number.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from stablesize.inference.runs.averages import columns, derived
from stablesize.inference.runs.timeseries import average
from stablesize.replication.engine.simulations import StoredRuns
from stablesize.replication.engine.store import Rows, joined, with_columns
from stablesize.replication.experiments.exact.description import (
    CALCULATED_ALPHAS,
    calculated_alphas,
    describe_exact,
    errors_against,
)
from stablesize.replication.experiments.grid_point import GridPoint
from stablesize.replication.experiments.replicates import Replicates
from stablesize.replication.experiments.run_length import LARGE_SYSTEM
from stablesize.replication.experiments.urns.cases import case_of
from stablesize.replication.experiments.urns.spec import Parameters
from stablesize.theory.extended import LinearRates
from stablesize.theory.finite_urns import FiniteUrns
from stablesize.theory.process import calibrate
from stablesize.theory.stationary import StationaryDistribution


def _feedback(runs: Replicates, mean: float, q: float) -> dict[str, Any]:
    """Return the columns on how the number of balls fluctuates, and how q_t corrects it.

    q_t is the growth probability in step t. It is ``mean``·(1 + q) over the current mean size,
    minus 1, so that it restores the number of balls. The columns are the mean absolute deviation of
    that number, the share of the steps in which q_t or the shrink probability was clipped to
    [0, 1], and the 5% and 95% quantiles of q_t.
    """
    balls = runs.series["mean"] * runs.members
    growth = np.clip(mean * (1 + q) / runs.series["mean"] - 1, 0, 1)
    q_low, q_high = np.quantile(growth, [0.05, 0.95])
    clipped = runs.series["clipped"].sum() / sum(run.about["steps"] for run in runs.runs)
    fluctuation = columns(fluctuation=average(np.abs(balls - balls.mean())))
    return fluctuation | {"clipped": clipped, "q_low": q_low, "q_high": q_high}


def _tables_by_size(stored: StoredRuns, p: Parameters, q: float) -> Iterator[dict[str, Rows]]:
    """Yield the tables of each system size at the growth probability ``q``.

    The tables are those of `GridPoint`: predictions, summary, distribution and runs. In the
    summary, ``shrink`` and ``exit`` are the probabilities that a ball leaves and that an urn exits.
    ``turnover_as_printed`` follows the paper's formula, in which exiting urns have the median size.
    ``distance_exact`` is the Kolmogorov-Smirnov distance of the runs from the exact solution. The
    columns exact_* describe that solution and the method's errors against it, and large_* are the
    errors against the approximation for `LARGE_SYSTEM` urns.
    """
    process = calibrate(p.mean, p.turnover, q)
    exact, large = StationaryDistribution(process), FiniteUrns(process, LARGE_SYSTEM)
    computed = {"shrink": process.shrink, "exit": process.exit, "burn_in": p.burn_in}
    computed["turnover_as_printed"] = exact.paper_turnover
    computed |= {f"exact_{name}": value for name, value in describe_exact(exact).items()}
    exact_errors = errors_against(exact, p.mean, q)
    large_errors = errors_against(large, p.mean, q, round(LARGE_SYSTEM * p.mean))
    rates = LinearRates.of(process)
    for urns in p.sizes:
        keys = [run.keys for run in p.runs(q, urns)]
        runs = Replicates(map(stored.find, keys), urns, p.tail_from, rates.phi)
        point, finite = GridPoint(runs, keys[0]), FiniteUrns(process, urns)
        point.summary |= columns(distance_exact=point.add_curve("exact", exact))
        alphas = partial(calculated_alphas, q=q)
        point.summary |= derived(CALCULATED_ALPHAS, alphas, runs.series["C"], runs.series["p1"])
        point.summary |= _feedback(runs, p.mean, q) | computed
        point.add_variants(q, bound=round(urns * p.mean))
        point.add_extended(rates, bound=round(urns * p.mean))
        point.add_errors_against("exact", exact_errors)
        point.add_errors_against("large", large_errors)
        point.add_finite(finite, p.mean)
        point.add_curve_fit(finite)
        yield point.tables()


def run(stored: StoredRuns, p: Parameters) -> dict[str, Rows]:
    """Analyse the stored runs, and return their tables with a summary row for each q and size."""
    tables = joined(tables for q in p.qs for tables in _tables_by_size(stored, p, q))
    return with_columns(tables, case=case_of(p.turnover))
