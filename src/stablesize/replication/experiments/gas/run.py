"""Kac's gas, compared with the maximum-entropy and the Maxwell-Boltzmann distributions.

In this gas a collision with a random partner of velocity w turns the velocity v into
v·cos θ ± w·sin θ, where θ is ``angle``. In a round, the particles collide once each. The
Maxwell-Boltzmann distribution of v is here the standard Gaussian.
"""

from itertools import pairwise

import numpy as np
from scipy.special import ndtr

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.inference.runs.averages import columns
from stablesize.inference.runs.shapes import replicate_mean
from stablesize.models.gas import collide, relax
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.gas.spec import Parameters
from stablesize.theory import maxent
from stablesize.theory.support import interval

_EDGES = np.linspace(-4.4, 4.4, 45)  # of the histogram of velocities
_SPEED_BINS = list(pairwise([0, 0.5, 1, 1.5, 2, 2.5]))  # in which the shocks are measured


def _multipliers(energy: float, mean_log: float) -> tuple[float, float, float]:
    """Return λ, β and ln Z of the maximum-entropy density of speeds, v^−λ·exp(−βv²)/Z.

    It has the mean ``energy`` of v², and also keeps the urns' constraint on the mean of ln v.
    """
    speeds, weights = interval(1e-20, 50.0, np.arange(1.0, 10.0))
    constraints = {"log": (np.log, mean_log), "energy": (np.square, energy)}
    solution = maxent.solve(speeds, constraints, weights=weights, cutoff="energy")
    return solution.multipliers["log"], solution.multipliers["energy"], solution.log_normaliser


def _shock_spreads(speeds: Floats, shocks: Floats) -> list[float]:
    """Return the root-mean-square shock of the particles in each of the `_SPEED_BINS`."""
    in_bins = [shocks[(speeds >= low) & (speeds < high)] for low, high in _SPEED_BINS]
    return [np.sqrt(np.mean(each**2)) for each in in_bins]


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Simulate independent gases, and return the tables of their velocities and shocks.

    Each gas starts from velocities of ±1, which fixes the mean of v² at 1. A shock is the random
    part of the change in a particle's velocity in one collision, ±w·sin θ. The table shocks has its
    root mean square, ``spread``, by the particle's speed.

    In the table distribution, ``P`` is the simulated density of v and ``P_exact`` the Gaussian.
    ``P_maxent`` is half the density of `_multipliers`, because a speed stands for two velocities.

    In the summary, ``multiplier`` is λ, which is 0 for a Gaussian, and ``energy`` is the mean of
    v². ``distance_exact`` is the Kolmogorov-Smirnov distance from the Gaussian. Its standard error
    is the largest that a share of ``count`` independent observations can have.
    """
    keys = {"particles": p.particles, "angle": p.angle, "rounds": p.rounds}
    counts = np.zeros(len(_EDGES) - 1)
    moments, spreads = [], []
    for replicate in range(p.replicates):
        random = np.random.default_rng(job.seed(**keys, replicate=replicate))
        v = relax(p.particles, p.angle, p.rounds, random)
        counts += np.histogram(v, _EDGES)[0]
        moments.append((float(np.mean(v**2)), float(np.mean(np.log(np.abs(v))))))
        shocks = collide(v, p.angle, random) - np.cos(p.angle) * v
        spreads.append(_shock_spreads(np.abs(v), shocks))

    total = p.particles * p.replicates
    centres = (_EDGES[1:] + _EDGES[:-1]) / 2
    exact = np.diff(ndtr(_EDGES))
    energy, mean_log = np.mean(moments, axis=0)
    power, beta, log_z = _multipliers(energy, mean_log)
    predicted = np.abs(centres) ** -power * np.exp(-beta * centres**2 - log_z) / 2
    curves = {"velocity": centres} | bins.density(counts, _EDGES, total)
    curves |= {"P_maxent": predicted, "P_exact": exact / np.diff(_EDGES)}

    powers, betas, _ = np.transpose([_multipliers(*pair) for pair in moments])
    summary = columns(multiplier=replicate_mean(powers), beta=replicate_mean(betas))
    summary |= {"energy": energy, "count": total}
    summary |= {"distance_exact": bins.distance(counts / total, exact)}
    summary |= {"distance_exact_se": 0.5 / np.sqrt(total)}
    rows = [
        keys | {"speed": (low + high) / 2} | columns(spread=replicate_mean(values))
        for (low, high), values in zip(_SPEED_BINS, np.transpose(spreads), strict=True)
    ]
    return {"distribution": rows_of(curves, **keys), "shocks": rows, "summary": [keys | summary]}
