"""The command ``stablesize fit``, which fits a model to the sizes in a file and tests it."""

import argparse

from stablesize.base import limits
from stablesize.base.errors import in_range, integer_in_range
from stablesize.cli import common
from stablesize.inference.fitting.families import FAMILY_KEYS
from stablesize.inference.limits import RESAMPLES
from stablesize.inputs.options import CHOICES, ReadOptions

_MAX_INTEGER = 1e16  # from here on every float is an integer, and is better shown with an exponent


def size(text: str) -> float:
    """Parse a size, as an int if it has no fractional part."""
    number = float(text)
    return int(number) if number.is_integer() and number < _MAX_INTEGER else number


def xmin(text: str) -> float | str:
    """Parse the value of ``--xmin``, which is a size or "auto"."""
    return "auto" if text.lower() == "auto" else size(text)


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add = parser.add_argument
    add("file", metavar="FILE",
        help="a table or network file, optionally compressed; - for standard input")  # fmt: skip
    add(
        "--column",
        metavar="NAME",
        help="the column of sizes, by name or number from 1; A,B for --edges; A:B for --sum",
    )
    add("--counts", metavar="NAME", help="the column that says how often each size occurs")
    add("--bounds", metavar="LOWER,UPPER", help="the two columns with the bounds of size classes")
    add("--by", metavar="NAME",
        help="group the rows by this column, and count them or sum --column")  # fmt: skip
    add("--sum", choices=CHOICES["sum"], help="fit the row sums or column sums of a matrix")
    add("--edges", action="store_true", help="read an edge list and fit its degrees")
    add("--bipartite", action="store_true", help="the two columns name different sets of nodes")
    add("--degree", choices=CHOICES["degree"], help="fit the in- or out-degrees of directed links")
    add("--continuous", action="store_true", help="the sizes are continuous, not discrete")
    add("--xmin", type=xmin, metavar="N|auto",
        help="the minimum size to fit (default: 1, or the data's minimum for size classes and "
        "continuous sizes)")  # fmt: skip
    add("--xmax", type=size, metavar="N", help="the maximum size that the model allows")
    add("--law", choices=FAMILY_KEYS, default="cutoff", metavar="MODEL",
        help=f"the model to fit: {', '.join(FAMILY_KEYS)} (default: cutoff)")  # fmt: skip
    add(
        "--resamples",
        type=common.count,
        metavar="N",
        help="the number of bootstrap resamples (default 200; with --xmin auto it is 0, except "
        "for size classes and for a pure power law without --xmax)",
    )
    add("--seed", type=common.count, default=0, metavar="S", help="the random seed (default 0)")
    add("--q", type=float, default=0.1,
        help="the growth probability for the implied turnover (default 0.1)")  # fmt: skip
    add("--plot", metavar="OUT", help="plot the data and the fit as .pdf, .png or .svg")
    common.add_json(parser)
    ambiguous = common.add_read_options(parser)
    ambiguous.add_argument(
        "--totals", choices=CHOICES["totals"], help="also fit the rows that look like totals"
    )


def run(args: argparse.Namespace) -> None:
    """Read and fit the file, save the plot if one is requested, and print the result."""
    from stablesize.api.fit_file import fit_file

    common.check_paths(args.file, plot=args.plot)
    integer_in_range("resamples", args.resamples or 0, 0, RESAMPLES)
    result = fit_file(
        args.file,
        ReadOptions.from_options(args),
        law=args.law,
        xmin=args.xmin,
        xmax=args.xmax,
        resamples=args.resamples,
        seed=integer_in_range("seed", args.seed, *limits.SEED),
        q=in_range("q", args.q, *limits.Q),
    )
    if args.plot:
        common.save_plot(args.plot, lambda: result.draw(common.file_title(args.file)))
    if args.json:
        common.print_json(result.to_dict())
    else:
        print(common.for_terminal(repr(result)))
