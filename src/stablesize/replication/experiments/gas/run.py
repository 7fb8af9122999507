"""Kac's gas against the maximum-entropy law and the Maxwell-Boltzmann law."""

from collections import defaultdict

import numpy as np
from scipy.special import ndtr

from stablesize.base import bins
from stablesize.inference.runs.averages import columns
from stablesize.inference.runs.shapes import over_replicates
from stablesize.models.gas import collide, relax
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.gas.spec import Parameters
from stablesize.theory import maxent
from stablesize.theory.support import interval

_EDGES = np.linspace(-4.4, 4.4, 45)
_SPEEDS = np.array([0, 0.5, 1, 1.5, 2, 2.5])


def _multipliers(energy: float, mean_log: float) -> tuple[float, float, float]:
    """λ, β and ln Z of the law of speeds, with the urns' constraint on ln |v| left in."""
    speeds, weights = interval(1e-20, 50.0, np.arange(1.0, 10.0))
    constraints = {"log": (np.log, mean_log), "energy": (np.square, energy)}
    law = maxent.solve(speeds, constraints, weights=weights, cutoff="energy")
    return law.multipliers["log"], law.multipliers["energy"], law.log_normaliser


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Independent gases from velocities of ±1, which fixes the mean of v² at 1."""
    keys = {"particles": p.particles, "angle": p.angle, "rounds": p.rounds}
    counts = np.zeros(len(_EDGES) - 1)
    moments = []
    spreads = defaultdict(list)
    for replicate in range(p.replicates):
        random = np.random.default_rng(job.seed(**keys, replicate=replicate))
        v = relax(p.particles, p.angle, p.rounds, random)
        counts += np.histogram(v, _EDGES)[0]
        moments.append((float(np.mean(v**2)), float(np.mean(np.log(np.abs(v))))))
        shock = collide(v, p.angle, random) - np.cos(p.angle) * v
        for i in range(len(_SPEEDS) - 1):
            inside = (np.abs(v) >= _SPEEDS[i]) & (np.abs(v) < _SPEEDS[i + 1])
            spreads[i].append(np.sqrt(np.mean(shock[inside] ** 2)))

    total = p.particles * p.replicates
    centres = (_EDGES[1:] + _EDGES[:-1]) / 2
    exact = np.diff(ndtr(_EDGES))
    power, beta, log_z = _multipliers(*np.mean(moments, axis=0))
    predicted = np.abs(centres) ** -power * np.exp(-beta * centres**2 - log_z) / 2
    curves = {"velocity": centres} | bins.density(counts, _EDGES, total)
    curves |= {"P_maxent": predicted, "P_exact": exact / np.diff(_EDGES)}
    each = np.array([_multipliers(*pair) for pair in moments])
    summary = columns(multiplier=over_replicates(each[:, 0]), beta=over_replicates(each[:, 1]))
    summary |= {"energy": np.mean(moments, axis=0)[0], "count": total}
    summary |= {"distance_exact": bins.distance(counts / total, exact)}
    summary |= {"distance_exact_se": 0.5 / np.sqrt(total)}
    shocks = [
        keys | {"speed": _SPEEDS[i : i + 2].mean()} | columns(spread=over_replicates(values))
        for i, values in spreads.items()
    ]
    return {"distribution": rows_of(curves, **keys), "shocks": shocks, "summary": [keys | summary]}
