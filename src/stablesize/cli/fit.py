"""``stablesize fit``."""

import argparse

from stablesize.base import limits
from stablesize.base.display import labelled_rows
from stablesize.base.errors import in_range, integer_in_range
from stablesize.cli import common
from stablesize.inference.fitting.families import FAMILY_KEYS
from stablesize.inference.limits import RESAMPLES
from stablesize.inputs.options import CHOICES, ReadOptions

_BEYOND_WHOLE = 1e16  # from here on every float is whole, and is better shown with an exponent


def size(text: str) -> float:
    """A number, which is an integer if it is whole."""
    number = float(text)
    return int(number) if number.is_integer() and number < _BEYOND_WHOLE else number


def xmin(text: str) -> float | str:
    """A size, or "auto"."""
    return "auto" if text.lower() == "auto" else size(text)


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add = parser.add_argument
    add("file", metavar="FILE", help="a table or a network, packed or not; - is standard input")
    add(
        "--column",
        metavar="NAME",
        help="the column of sizes, by name or number from 1; A,B for --edges; A:B for --sum",
    )
    add("--counts", metavar="NAME", help="the column that says how often each size occurs")
    add("--bounds", metavar="LOWER,UPPER", help="the two columns with the bounds of size classes")
    add("--by", metavar="NAME",
        help="count the rows of each name in this column, or sum --column over them")  # fmt: skip
    add("--sum", choices=CHOICES["sum"], help="add up each row or each column of a matrix")
    add("--edges", action="store_true", help="read an edge list and fit its degrees")
    add("--bipartite", action="store_true", help="the two ends of a link are different things")
    add(
        "--degree",
        choices=CHOICES["degree"],
        help="links are directed; count those of one direction",
    )
    add("--continuous", action="store_true", help="the sizes are real numbers, not whole ones")
    add("--xmin", type=xmin, metavar="N|auto",
        help="the least size fitted (default 1; else the least class or real size)")  # fmt: skip
    add("--xmax", type=size, metavar="N", help="the largest size that the law allows")
    add("--law", choices=FAMILY_KEYS, default="cutoff", metavar="MODEL",
        help=f"one of {', '.join(FAMILY_KEYS)} (default: cutoff, the paper's)")  # fmt: skip
    add(
        "--resamples",
        type=common.count,
        metavar="N",
        help="the size of the bootstrap (default 200, or 0 after a slow scan for xmin)",
    )
    add(
        "--seed",
        type=common.count,
        default=0,
        metavar="S",
        help="the seed of the resamples (default 0)",
    )
    add("--q", type=float, default=0.1, help="the growth probability to assume (default 0.1)")
    add("--plot", metavar="OUT", help="draw the data and the fit as .pdf, .png or .svg")
    common.add_json(parser)
    doubts = common.add_read_options(parser)
    doubts.add_argument(
        "--totals", choices=CHOICES["totals"], help="fit the rows that look like totals too"
    )


def run(args: argparse.Namespace) -> None:
    """Read, fit, draw if asked, and print."""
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
    common.show(args.json, result.to_dict(), labelled_rows(result), result.answer)
