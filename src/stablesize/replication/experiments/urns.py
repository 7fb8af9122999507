"""Urns at one mean size and turnover, set against the maximum-entropy law and the exact law."""

from functools import partial
from itertools import product
from typing import Any

import numpy as np

from stablesize.inference.runs import columns, derived
from stablesize.inference.timeseries import average
from stablesize.models.urns import Urns
from stablesize.replication.experiments.exact import WAYS, calculated_alphas, describe_exact
from stablesize.replication.experiments.stationary_runs import Effort, Replicates
from stablesize.replication.job import Job
from stablesize.replication.store import Rows
from stablesize.theory.process import calibrate
from stablesize.theory.stationary import StationaryLaw


def run(
    job: Job, mean: float, turnover: float, qs: list[float], sizes: list[int], **effort: Any
) -> dict[str, Rows]:
    """One row of the summary for each q and system size."""
    tables: dict[str, Rows] = {}
    laws = {q: StationaryLaw(calibrate(mean, turnover, q)) for q in qs}
    for q, urns in product(qs, sizes):
        law, process = laws[q], laws[q].process
        keys = {"E": mean, "turnover": turnover, "q": q, "urns": urns}
        runs = Replicates(job, keys, partial(Urns, process, urns), Effort(**effort))
        runs.compare("exact", law)
        balls = runs.pooled("mean") * urns
        clipped = np.mean(
            [recording.counters[0] / recording.steps for recording in runs.recordings]
        )
        runs.summary |= (
            derived(WAYS, partial(calculated_alphas, q=q), runs.pooled("C"), runs.pooled("p1"))
            | columns(fluctuation=average(np.abs(balls - balls.mean())))
            | {"clipped": clipped, "shrink": process.shrink, "exit": process.exit}
            | {"turnover_as_printed": law.printed_turnover, "burn_in": effort["burn_in"]}
            | {f"exact_{name}": value for name, value in describe_exact(law).items()}
        )
        for name, rows in runs.tables().items():
            tables.setdefault(name, []).extend(rows)
    return tables
