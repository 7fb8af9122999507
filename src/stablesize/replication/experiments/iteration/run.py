"""The four steps of one simulated iteration, and the effect of taking step 2 as printed.

The steps are growth with probability q_t, shrinking with probability δ_t, exit of whole urns, and
the refilling of empty urns with one ball. As printed in the paper, δ_t restores the number of balls
at the start of the iteration. The refills then accumulate until q_t is 0. As intended, δ_t restores
a fixed target.
"""

import numpy as np

from stablesize.base.arrays import Ints
from stablesize.models.tracked_urns import IterationSizes, iterate
from stablesize.models.urns import equal_sizes
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.iteration.spec import Parameters
from stablesize.theory.process import calibrate

_SHOWN_URNS = 7
_SMALL_SIZE = 9  # urns up to this size are preferred for the figure


def _example_urns(last: IterationSizes) -> Ints:
    """Return the indices of a few small urns that together show every kind of event.

    ``last`` has the size of every urn at the start and after each step. For each event, the first
    small urn that shows it is taken, or else the smallest one.
    """
    small_first = np.argsort(np.maximum(last.grown, _SMALL_SIZE), kind="stable")
    events = (
        (last.exited == 0) & (last.shrunk > 2),  # the urn exits
        last.shrunk == 0,  # it shrinks to nothing
        (last.exited > last.start) & (last.start > 2),  # it grows
        (last.exited < last.grown) & (last.exited > 2),  # it shrinks and survives
    )
    examples = [urn for event in events for urn in small_first[event[small_first]][:1]]
    candidates = list(dict.fromkeys([*examples, *small_first[:_SHOWN_URNS]]))
    return np.sort(candidates[:_SHOWN_URNS])


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Simulate three systems from equal sizes, and return the tables totals, urns and feedback.

    Two are in case I, without exit, and have δ_t as intended and as printed. The table feedback has
    their q_t and mean size at about 100 evenly spaced iterations.

    The third, "scheme", has the configured turnover (the share of lost balls that leave by exit),
    and its last iteration is shown in Figure 7. The table totals has the ``occupied`` urns, the
    ``balls`` and the step's ``probability`` at each stage, from 0 for the start to 4. The table
    urns has the sizes of a few urns at those stages.
    """
    feedback: Rows = []
    for rule, turnover in (("intended", 0.0), ("printed", 0.0), ("scheme", p.turnover)):
        process = calibrate(p.mean, turnover, p.q)
        keys = {"urns": p.urns, "E": p.mean, "q": p.q, "rule": rule}
        random = np.random.default_rng(job.seed(**keys, turnover=turnover))
        sizes = np.repeat(*equal_sizes(p.urns, p.mean))
        for step in range(p.steps):
            last = iterate(sizes, process, random, as_printed=rule == "printed")
            sizes = last.refilled
            if rule != "scheme" and step % (p.steps // 100) == 0:
                feedback.append(keys | {"step": step, "q_t": last.q_t, "mean": last.start.mean()})
    stages, shown = last[:5], _example_urns(last)
    totals = {
        "stage": range(5),
        "occupied": [np.count_nonzero(stage) for stage in stages],
        "balls": [stage.sum() for stage in stages],
        "probability": [None, last.q_t, last.shrink_t, process.exit, None],
    }
    urns: Rows = []
    for index, stage in enumerate(stages):
        urns += rows_of({"urn": shown, "size": stage[shown]}, stage=index)
    return {
        "totals": rows_of(totals, E=p.mean, turnover=p.turnover, q=p.q),
        "urns": urns,
        "feedback": feedback,
    }
