"""The errors of the finite laws where they are at their worst: `make accuracy`."""

import math

import numpy as np

from stablesize import predict
from stablesize.inference.timeseries import average
from stablesize.models.networks import Network
from stablesize.models.urns import Urns
from stablesize.theory.process import calibrate

# The kind of system, its members, E, μ and q.
POINTS = [
    ("urns", 20, 1.1, 0.5, 0.1),
    ("urns", 20, 2, 0, 0.1),
    ("urns", 20, 10, 1, 0.1),
    ("urns", 20, 100, 1, 0.1),
    ("urns", 100, 10, 1, 0.1),
    ("urns", 1000, 10, 1, 0.01),
    ("urns", 1000, 10, 1, 0.5),
    ("urns", 1000, 10, 1, 0.9),
    ("urns", 1000, 300, 1, 0.1),
    ("nodes", 20, 5, 0.25, 0.1),
    ("nodes", 100, 6, 0.5, 0.1),
    ("nodes", 100, 25, 0.5, 0.1),
    ("nodes", 1000, 1.1, 0.5, 0.1),
    ("nodes", 1000, 16, 0.5, 0.1),
    ("nodes", 1000, 16, 0.5, 0.5),
]
SNAPSHOTS = 4000  # a quarter of a relaxation time apart


def _row(kind: str, members: int, mean: float, turnover: float, q: float) -> str:
    law = predict(mean, turnover, q, **{kind: members})
    system: Urns | Network = (
        Urns(calibrate(mean, turnover, q), members, seed=1)
        if kind == "urns"
        else Network(members, mean, turnover, q, seed=1)
    )
    system.advance(math.ceil(10 * system.relaxation))
    sizes, mean_logs = np.arange(1, law.largest + 1), []
    counts = np.zeros(law.largest + 2)
    for _ in range(SNAPSHOTS):
        system.advance(math.ceil(system.relaxation / 4))
        present, how_many = system.classes()
        mean_logs.append(np.log(present) @ how_many / members)
        np.add.at(counts, np.minimum(present, law.largest + 1), how_many)
    shares, (mean_log, se) = counts / counts.sum(), average(np.array([mean_logs]))
    ratios = law.sf(sizes) / (1 - np.cumsum(shares)[sizes])
    return (
        f"| {members:,} {kind} | {mean:g} | {turnover:g} | {q:g} "
        f"| {law.C / mean_log - 1:+.1%} ± {se / mean_log:.1%} | {law.p1 / shares[1] - 1:+.0%} "
        f"| {np.maximum(ratios, 1 / ratios).max():.1f} | {'yes' if law.warnings else 'no'} |"
    )


if __name__ == "__main__":
    print("| System | E | μ | q | Error of C | Error of P(1) | Factor in the tail | Warned |")
    print("|---|---|---|---|---|---|---|---|")
    for point in POINTS:
        print(_row(*point), flush=True)
