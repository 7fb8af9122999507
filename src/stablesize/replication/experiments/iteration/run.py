"""The four steps of one real iteration, and what step 2 does when it is taken as printed."""

import numpy as np

from stablesize.base.arrays import Ints
from stablesize.models.tracked_urns import IterationSizes, iterate
from stablesize.models.urns import equal_sizes
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.iteration.spec import Parameters
from stablesize.theory.process import calibrate

_SHOWN, _TALLEST = 7, 9


def _telling_urns(last: IterationSizes) -> Ints:
    """A few small urns that between them show every kind of event."""
    small = np.argsort(np.maximum(last.grown, _TALLEST), kind="stable")
    events = (
        (last.exited == 0) & (last.shrunk > 2),
        last.shrunk == 0,
        (last.exited > last.start) & (last.start > 2),
        (last.exited < last.grown) & (last.exited > 2),
    )
    chosen = [urn for event in events for urn in small[event[small]][:1]]
    return np.sort(list(dict.fromkeys([*chosen, *small[:_SHOWN]]))[:_SHOWN])


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Three runs from equal sizes: one for the scheme, and case I under both rules for δ_t."""
    feedback: Rows = []
    for rule, at_turnover in (("intended", 0.0), ("printed", 0.0), ("scheme", p.turnover)):
        process = calibrate(p.mean, at_turnover, p.q)
        keys = {"urns": p.urns, "E": p.mean, "q": p.q, "rule": rule}
        random = np.random.default_rng(job.seed(**keys, turnover=at_turnover))
        sizes = np.repeat(*equal_sizes(p.urns, p.mean))
        for step in range(p.steps):
            last = iterate(sizes, process, random, as_printed=rule == "printed")
            sizes = last.refilled
            if rule != "scheme" and step % (p.steps // 100) == 0:
                feedback.append(keys | {"step": step, "q_t": last.q_t, "mean": last.start.mean()})
    stages, shown = last[:5], _telling_urns(last)
    totals = {
        "stage": range(5),
        "occupied": [np.count_nonzero(stage) for stage in stages],
        "balls": [stage.sum() for stage in stages],
        "probability": [None, last.q_t, last.shrink_t, process.exit, None],
    }
    return {
        "totals": rows_of(totals, E=p.mean, turnover=p.turnover, q=p.q),
        "urns": [
            row
            for index, stage in enumerate(stages)
            for row in rows_of({"urn": shown, "size": stage[shown]}, stage=index)
        ],
        "feedback": feedback,
    }
