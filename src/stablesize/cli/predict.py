"""``stablesize predict``."""

import argparse

from stablesize.base.display import labelled_rows
from stablesize.base.errors import whole
from stablesize.cli import common


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    common.add_process(parser, "the mean size, above 1", "the growth probability")
    rate = parser.add_mutually_exclusive_group(required=True)
    rate.add_argument("--turnover", type=float, metavar="MU", help="the turnover, from 0 to 1")
    rate.add_argument(
        "--exit",
        "--exit-rate",
        type=float,
        metavar="KAPPA",
        help="in place of the turnover, the probability that an urn exits in a step",
    )
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--urns", type=common.count, metavar="M", help="approximate this many urns")
    size.add_argument(
        "--nodes", type=common.count, metavar="M", help="approximate a network of this many nodes"
    )
    common.add_json(parser)
    common.add_distribution(parser)
    parser.add_argument(
        "--max-size",
        type=common.count,
        default=10_000,
        metavar="N",
        help="the last size to write and draw (default 10000, at most 1e6)",
    )


def run(args: argparse.Namespace) -> None:
    """Solve, write what was asked for, and print."""
    from stablesize.api.predict import predict
    from stablesize.api.predict_output import draw, opening, probabilities

    common.check_paths(args.pmf, plot=args.plot)
    last_size = whole("--max-size", args.max_size, 1, 1e6)
    prediction = predict(
        args.mean, args.turnover, args.q, exit_rate=args.exit, urns=args.urns, nodes=args.nodes
    )
    if args.plot:
        common.save_plot(args.plot, lambda: draw(prediction, last_size))
    if args.pmf:
        common.write_pmf(args.pmf, probabilities(prediction, last_size))
    sentences = [] if args.json else opening(prediction)
    common.show(args.json, prediction.to_dict(), labelled_rows(prediction), sentences)
