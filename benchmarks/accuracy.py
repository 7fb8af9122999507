"""Measure the errors of the finite-size approximations at random points: `make accuracy`.

The points cover all the arguments that `predict` accepts. The thresholds of its warnings were set
from the points of seed 1, so any other seed gives an independent test.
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

SECONDS = 10  # the time allowed for simulating one point, by a generous estimate of its cost
BURN_IN, RUNS = 8, 2  # relaxation times, and independent runs
NOISE = 2  # standard errors of a simulation that are subtracted from each error
TOLERANCES = {"C": 0.04, "p1": 0.1, "tail": math.log(2)}  # the last is the logarithm of a factor


class Point(NamedTuple):
    """The parameters of one system. ``kind`` is "urns" or "nodes"."""

    kind: str
    members: int
    mean: float
    turnover: float
    q: float

    def predict(self) -> Any:
        """Return the finite-size approximation for this system."""
        return predict(self.mean, self.turnover, self.q, **{self.kind: self.members})

    @property
    def span(self) -> float:
        """The number of relaxation times that each run can average over within `SECONDS`."""
        cost = urn_seconds if self.kind == "urns" else link_seconds
        enough = max(40, 20_000 / math.sqrt(self.members))
        return min(SECONDS / RUNS / cost(*self[1:]) - BURN_IN, enough)

    @property
    def affordable(self) -> bool:
        """Whether `span` is long enough. Small systems fluctuate more, and so need longer."""
        return self.span >= max(10, 500 / math.sqrt(self.members))


def random_points(kind: str, seed: int) -> Iterator[Point]:
    """Yield random systems without end. The members, E − 1 and q are log-uniform.

    A sixth of the turnovers are 0, and a sixth are the maximum. A third are log-uniform from a
    thousandth of the maximum upwards, and a third are uniform.
    """
    random = np.random.default_rng([seed, kind == "urns"])

    def log_uniform(low: float, high: float) -> float:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    while True:
        if kind == "urns":
            members = round(log_uniform(limits.MIN_MEMBERS, limits.URNS[1]))
            min_mean, max_mean = limits.MEAN[0], min(limits.MEAN[1], limits.BALLS / members)
            max_turnover, q = 1.0, log_uniform(*limits.Q)
        else:
            members = round(log_uniform(*limits.NODES))
            min_mean, max_mean = limits.predicted_degree(members)
            max_turnover, q = limits.NETWORK_TURNOVER, log_uniform(*limits.NETWORK_Q)
        shares = (0, 1, log_uniform(1e-3, 1), random.random())
        turnover = max_turnover * shares[random.choice(4, p=(1 / 6, 1 / 6, 1 / 3, 1 / 3))]
        yield Point(kind, members, 1 + log_uniform(min_mean - 1, max_mean - 1), turnover, q)


def _snapshots(point: Point, seed: int) -> Snapshots:
    """Simulate one run at ``point``, and return its snapshots after the burn-in."""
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
    """Return the errors of the prediction at ``point``, with the simulation's standard errors.

    The errors of C and P(1) are relative. That of the tail is the log ratio of the predicted to
    the simulated share above a size, at the worst bin edge up to the typical largest size.
    """
    prediction = point.predict()
    runs = [_snapshots(point, seed) for seed in range(RUNS)]
    row = point._asdict() | {"warned": bool(prediction.warnings)}
    for name in ("C", "p1"):
        series = np.array([run.means(MEASURED[name]) for run in runs])
        value, se = np.maximum(average(series), 1e-300)
        row |= {name: getattr(prediction, name) / value - 1, f"{name}_se": se / value}
    reach = bins.tail_shares(occupied(np.array([run.shares() for run in runs])))
    edges = np.flatnonzero(bins.EDGES[: reach.shape[2]] - 1 <= prediction.largest)[1:]
    shares, se = np.transpose([average(reach[..., edge]) for edge in edges])
    unseen = unseen_share(reach, point.members)
    shares, se = np.maximum(shares, unseen), np.maximum(se, unseen)
    logs = np.log(np.maximum(prediction.sf(bins.EDGES[edges] - 1), 1e-300) / shares)
    worst = (np.abs(logs) - NOISE * se / shares).argmax()
    return row | {"tail": logs[worst], "tail_se": se[worst] / shares[worst]}


def _is_warned(point: Point) -> bool:
    return bool(point.predict().warnings)


def _table_row(kind: str, all_points: list[Point], warned: list[bool], found: pd.DataFrame) -> str:
    """Return a row of the table in docs/finite-systems.md.

    ``warned`` says which of ``all_points`` get a warning. ``found`` has the errors of the points
    that were simulated.
    """
    excess = {name: found[name].abs() - NOISE * found[f"{name}_se"] for name in TOLERANCES}
    unwarned = ~found.warned
    worst = {name: excess[name][unwarned].max() for name in TOLERANCES}
    is_wrong = np.any([excess[name] > limit for name, limit in TOLERANCES.items()], axis=0)
    simulable = [p.affordable for p, warns in zip(all_points, warned, strict=True) if not warns]
    return (
        f"| {kind} | {np.mean(warned):.0%} | {np.mean(simulable):.0%} | {unwarned.sum()} "
        f"| {worst['C']:.1%} | {worst['p1']:.1%} | {np.exp(worst['tail']):.2f} "
        f"| {(is_wrong & unwarned).sum()} "
        f"| {(is_wrong & found.warned).sum()} of {found.warned.sum()} |"
    )


def main() -> None:
    """Print the table of errors as Markdown."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--points", type=int, default=300, help="points for each kind of system")
    parser.add_argument("--csv", help="write the errors of every simulated point to this file")
    options, tables = parser.parse_args(), []
    print(
        "| System | Range with warnings | Unwarned range that can be simulated | Unwarned points "
        "| Worst error of C | Worst error of P(1) | Worst tail factor "
        "| Unwarned, outside tolerance | Warned, outside tolerance |\n" + "|---" * 9 + "|"
    )
    with ProcessPoolExecutor() as pool:
        for kind in ("urns", "nodes"):
            all_points = list(islice(random_points(kind, options.seed), options.points))
            affordable = (p for p in random_points(kind, options.seed) if p.affordable)
            tables.append(pd.DataFrame(pool.map(errors_at, islice(affordable, options.points))))
            warned = list(pool.map(_is_warned, all_points))
            print(_table_row(kind, all_points, warned, tables[-1]), flush=True)
    if options.csv:
        pd.concat(tables).to_csv(options.csv, index=False)


if __name__ == "__main__":
    main()
