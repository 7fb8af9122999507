"""The command ``stablesize predict``, which computes stationary size distributions.

Each follows from a mean size and a turnover, which is the share of lost balls that leave with an
exiting urn. The probability of an exit may be given in place of the turnover.
"""

import argparse
from itertools import product

from stablesize.base.display import labelled_rows
from stablesize.base.errors import integer_in_range
from stablesize.cli import common


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.epilog = "Each mean size is combined with each turnover."
    common.add_process(parser, "mean sizes, each above 1", "the growth probability", means="+")
    rate = parser.add_mutually_exclusive_group(required=True)
    rate.add_argument(
        "--turnover", type=float, nargs="+", metavar="MU", help="turnovers, each from 0 to 1"
    )
    rate.add_argument(
        "--exit",
        "--exit-rate",
        type=float,
        nargs="+",
        metavar="KAPPA",
        help="probabilities that an urn exits in one step, instead of --turnover",
    )
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--urns", type=common.count, metavar="M", help="predict for M urns only")
    size.add_argument(
        "--nodes", type=common.count, metavar="M", help="predict for a network of M nodes"
    )
    common.add_json(parser)
    common.add_distribution(parser)
    parser.add_argument(
        "--max-size",
        type=common.count,
        default=10_000,
        metavar="N",
        help="the maximum size for --pmf and --plot (default 10000, at most 1e6)",
    )


def run(args: argparse.Namespace) -> None:
    """Compute the predictions, write the requested files, and print the results.

    There is one prediction for each distinct pair of a mean size and a turnover or exit rate.
    Several are printed side by side.
    """
    from stablesize.api.predict import curve_label, predict
    from stablesize.api.predict_output import all_probabilities, draw, opening, side_by_side

    common.check_paths(args.pmf, plot=args.plot)
    last_size = integer_in_range("max_size", args.max_size, 1, 1e6)
    points = dict.fromkeys(product(args.mean, args.turnover or [None], args.exit or [None]))
    predictions = [
        predict(mean, turnover, args.q, exit_rate=exit_rate, urns=args.urns, nodes=args.nodes)
        for mean, turnover, exit_rate in points
    ]
    if args.plot:
        common.save_plot(args.plot, lambda: draw(predictions, last_size))
    if args.pmf:
        common.write_pmf(args.pmf, all_probabilities(predictions, last_size))
    if len(predictions) == 1:
        (only,) = predictions
        summary = [] if args.json else opening(only)
        common.show(args.json, only.to_dict(), labelled_rows(only), summary)
        return
    warnings = [
        ("warning", f"{curve_label(each)}: {warning}")
        for each in predictions
        for warning in getattr(each, "warnings", [])
    ]
    data = {"predictions": [each.to_dict() for each in predictions]}
    common.show(args.json, data, [*side_by_side(predictions), *warnings])
