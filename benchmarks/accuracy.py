"""The errors of the finite laws at random points of all that `predict` accepts: `make accuracy`.

The limits of the warnings were set from the points of the seed 1. Any other seed gives fresh ones.
"""

import argparse
import math
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stablesize import predict
from stablesize.base import bins, limits
from stablesize.inference.runs.averages import occupied
from stablesize.inference.runs.snapshots import MEASURED, Snapshots
from stablesize.inference.runs.tails import unseen_share
from stablesize.inference.runs.timeseries import average
from stablesize.models.networks import Network
from stablesize.models.recording import Recording
from stablesize.models.urns import Urns
from stablesize.replication.experiments.run_length import link_seconds, urn_seconds
from stablesize.theory.process import calibrate

SECONDS = 10  # for the simulation of one point, by costs that are on the generous side
BURN_IN, RUNS = 8, 2  # relaxation times, and independent runs
NOISE = 2  # standard errors of a simulation that count as its own error
PROMISED = {"C": 0.04, "p1": 0.1, "tail": math.log(2)}  # the last is the logarithm of a factor


class Point(NamedTuple):
    """``kind`` is urns or nodes."""

    kind: str
    members: int
    mean: float
    turnover: float
    q: float

    def predict(self) -> Any:
        return predict(self.mean, self.turnover, self.q, **{self.kind: self.members})

    @property
    def span(self) -> float:
        """The relaxation times that each run can average over in the time that it has."""
        cost = urn_seconds if self.kind == "urns" else link_seconds
        enough = max(40, 20_000 / math.sqrt(self.members))
        return min(SECONDS / RUNS / cost(*self[1:]) - BURN_IN, enough)

    @property
    def affordable(self) -> bool:
        """Whether that is enough. Small systems fluctuate more, and so need longer."""
        return self.span >= max(10, 500 / math.sqrt(self.members))


def random_points(kind: str, seed: int) -> Iterator[Point]:
    """The members, E − 1 and q are even in the logarithm.

    A sixth of the turnovers are 0 and a sixth the highest. Half of the rest are even in the
    logarithm from a thousandth of the highest on, and half are even.
    """
    random = np.random.default_rng([seed, kind == "urns"])

    def log_uniform(low: float, high: float) -> float:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    while True:
        if kind == "urns":
            members = round(log_uniform(limits.FEWEST_MEMBERS, limits.URNS[1]))
            least, most = limits.MEAN[0], min(limits.MEAN[1], limits.BALLS / members)
            highest, q = 1.0, log_uniform(*limits.Q)
        else:
            members = round(log_uniform(*limits.NODES))
            least, most = limits.predicted_degree(members)
            highest, q = limits.NETWORK_TURNOVER, log_uniform(*limits.NETWORK_Q)
        shares = (0, 1, log_uniform(1e-3, 1), random.random())
        turnover = highest * shares[random.choice(4, p=(1 / 6, 1 / 6, 1 / 3, 1 / 3))]
        yield Point(kind, members, 1 + log_uniform(least - 1, most - 1), turnover, q)


def _snapshots(point: Point, seed: int) -> Snapshots:
    kind, members, mean, turnover, q = point
    system: Urns | Network = (
        Urns(calibrate(mean, turnover, q), members, seed)
        if kind == "urns"
        else Network(members, mean, turnover, q, seed)
    )
    burn_in, steps = (math.ceil(times * system.relaxation) for times in (BURN_IN, point.span))
    rows = []

    def keep(sizes: Any, counts: Any) -> None:
        rows.append([np.full(len(sizes), len(rows)), sizes, counts])

    Recording(system, burn_in, steps, keep).complete(system)
    return Snapshots(*np.concatenate(rows, axis=1))


def errors_at(point: Point) -> dict[str, Any]:
    """The law's relative errors in C and P(1), and ln of its factor in the tail; with their noise.

    The tail is the share above each bin edge up to the typical largest size.
    """
    law, runs = point.predict(), [_snapshots(point, seed) for seed in range(RUNS)]
    row = point._asdict() | {"warned": bool(law.warnings)}
    for name in ("C", "p1"):
        series = np.array([run.means(MEASURED[name]) for run in runs])
        value, se = np.maximum(average(series), 1e-300)
        row |= {name: getattr(law, name) / value - 1, f"{name}_se": se / value}
    reach = bins.tail_shares(occupied(np.array([run.shares() for run in runs])))
    edges = np.flatnonzero(bins.EDGES[: reach.shape[2]] - 1 <= law.largest)[1:]
    shares, se = np.transpose([average(reach[..., edge]) for edge in edges])
    unseen = unseen_share(reach, point.members)
    shares, se = np.maximum(shares, unseen), np.maximum(se, unseen)
    logs = np.log(np.maximum(law.sf(bins.EDGES[edges] - 1), 1e-300) / shares)
    worst = (np.abs(logs) - NOISE * se / shares).argmax()
    return row | {"tail": logs[worst], "tail_se": se[worst] / shares[worst]}


def _is_warned(point: Point) -> bool:
    return bool(point.predict().warnings)


def _summary(kind: str, whole_range: list[Point], warned: list[bool], found: pd.DataFrame) -> str:
    """A row of the table in docs/finite-systems.md."""
    silent = found[~found.warned]
    worst = {name: (silent[name].abs() - NOISE * silent[f"{name}_se"]).max() for name in PROMISED}
    beyond = [found[name].abs() - NOISE * found[f"{name}_se"] > at for name, at in PROMISED.items()]
    is_wrong = np.any(beyond, axis=0)
    simulable = [p.affordable for p, warns in zip(whole_range, warned, strict=True) if not warns]
    return (
        f"| {kind} | {np.mean(warned):.0%} | {np.mean(simulable):.0%} | {len(silent)} "
        f"| {worst['C']:.1%} | {worst['p1']:.1%} | {np.exp(worst['tail']):.2f} "
        f"| {(is_wrong & ~found.warned).sum()} "
        f"| {(is_wrong & found.warned).sum()} of {found.warned.sum()} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--points", type=int, default=300, help="of each kind of system")
    parser.add_argument("--csv", help="write every simulated point there")
    options, tables = parser.parse_args(), []
    print(
        "| System | Range that is warned | Unwarned range that can be simulated | Unwarned points "
        "| Worst error of C | Of P(1) | Worst factor in the tail | Unwarned, beyond the promise "
        "| Warned, beyond it |\n" + "|---" * 9 + "|"
    )
    with ProcessPoolExecutor() as pool:
        for kind in ("urns", "nodes"):
            whole_range = list(islice(random_points(kind, options.seed), options.points))
            affordable = (p for p in random_points(kind, options.seed) if p.affordable)
            tables.append(pd.DataFrame(pool.map(errors_at, islice(affordable, options.points))))
            warned = list(pool.map(_is_warned, whole_range))
            print(_summary(kind, whole_range, warned, tables[-1]), flush=True)
    if options.csv:
        pd.concat(tables).to_csv(options.csv, index=False)


if __name__ == "__main__":
    main()
