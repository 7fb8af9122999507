"""The command ``stablesize simulate``, which runs one system of urns and averages over time.

The size of an urn is its number of balls. E is the mean size, q is the probability that a ball adds
another in one step, and the turnover μ is the share of lost balls that leave with an exiting urn.
"""

import argparse

from stablesize.base.display import labelled_rows, significant
from stablesize.cli import common


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument(
        "--urns",
        type=common.count,
        required=True,
        metavar="M",
        help="the number of urns, such as 1e6",
    )
    common.add_process(parser, "the mean size, above 1", "the growth probability")
    common.add_run(parser, "the share of lost balls that leave with an exiting urn, from 0 to 1")
    parser.add_argument(
        "--steps",
        type=common.count,
        metavar="T",
        help="steps to average over, after the burn-in (default: 100 relaxation times)",
    )
    common.add_json(parser)
    common.add_distribution(parser)


def run(args: argparse.Namespace) -> None:
    """Run the simulation, print its averages, and write the requested files."""
    from stablesize.api.simulate import draw, probabilities, simulate

    common.check_paths(args.pmf, plot=args.plot)
    result = simulate(
        args.urns,
        args.mean,
        args.turnover,
        args.q,
        steps=args.steps,
        burn_in=args.burn_in,
        seed=args.seed,
        progress=True,
    )
    # The averages come first, so that a file that cannot be written does not lose a long run.
    opening = (
        f"Over {result.steps:,} steps, the {result.urns:,} urns had a mean size of "
        f"{significant(result.mean, 3)}, and {result.p1:.0%} of them had size 1."
    )
    common.show(args.json, result.to_dict(), labelled_rows(result), [opening])
    if args.pmf:
        common.write_pmf(args.pmf, probabilities(result))
    if args.plot:
        title = f"E = {args.mean:g}, μ = {args.turnover:g}, q = {args.q:g}"
        common.save_plot(args.plot, lambda: draw(result, title))
