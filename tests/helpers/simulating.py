"""Both stages of a sweep, without Snakemake and without files."""

import io

import numpy as np

from stablesize.replication.engine.recorder import Recorder, run_name
from stablesize.replication.engine.simulations import StoredRun


class InMemory:
    """A stand-in for `StoredRuns`, which simulates ``runs`` and keeps them in memory."""

    def __init__(self, job, simulate, runs):
        self._recorder = Recorder(job)
        for run in runs:
            simulate(self._recorder, run)
        self._archive = np.load(io.BytesIO(self._recorder.archive.getvalue()))

    def find(self, keys):
        name = run_name(keys)
        return StoredRun("memory", name, self._recorder.runs[name], self._archive)
