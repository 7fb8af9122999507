"""``stablesize simulate``."""

import argparse
import sys

from stablesize.cli import common


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("--urns", type=common.count, required=True, metavar="M", help="such as 1e6")
    common.add_process(parser, "the mean size, above 1", "the growth probability")
    common.add_run(parser, "how much of the loss of balls is by exit, from 0 to 1")
    parser.add_argument(
        "--steps",
        type=common.count,
        metavar="T",
        help="steps to average over, after the burn-in (default: 100 relaxation times)",
    )
    common.add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    """Simulate and print."""
    from stablesize.simulation import simulate

    a = arguments
    result = simulate(
        a.urns,
        a.mean,
        a.turnover,
        a.q,
        steps=a.steps,
        burn_in=a.burn_in,
        seed=a.seed,
        progress=True,
    )
    data = result.to_dict()
    labels = {"mean": "mean size E", "C": "mean logarithm C", "p1": "share of size 1"}
    labels |= {"alpha": "alpha (maximum entropy)", "beta": "beta (maximum entropy)"}
    rows = [
        ("urns", f"{result.urns:,}, seed {result.seed}"),
        ("rates", f"growth {result.q:g}, shrink {result.shrink:.6g}, exit {result.exit:.6g}"),
        ("steps", f"{result.steps:,} after a burn-in of {result.burn_in:,}"),
        *((label, f"{data[key]:.6g} ± {data[key + '_se']:.2g}") for key, label in labels.items()),
        ("drift of C", f"{result.drift:+.1f} standard errors"),
        ("clipped steps", f"{result.clipped:.2%}"),
    ]
    common.show(a.json, data, rows)
    if result.burn_in < 3 * result.relaxation or result.steps < 10 * result.relaxation:
        print(
            f"warning: this system relaxes in {result.relaxation:,.0f} steps. With a burn-in "
            "under 3 times that the averages are biased, and with steps under 10 times that "
            "the errors are too small.",
            file=sys.stderr,
        )
