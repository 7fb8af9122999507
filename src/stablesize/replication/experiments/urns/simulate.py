"""The simulation of urns, whose stored runs run.py analyses."""

from functools import partial

from stablesize.models.urns import Urns
from stablesize.replication.engine.recorder import Recorder
from stablesize.replication.experiments.urns.urn_run import UrnRun
from stablesize.theory.process import calibrate


def simulate(recorder: Recorder, run: UrnRun) -> None:
    """Record one run that starts from urns of equal size.

    `calibrate` finds the probabilities of shrinking and exit that give the run's mean size and
    turnover. The recorder stores snapshots of the sizes over the ``span`` that follows the
    ``burn_in``.
    """
    process = calibrate(run.mean, run.turnover, run.q)
    recorder.record(run.keys, partial(Urns, process, run.urns), run.burn_in, run.span)
