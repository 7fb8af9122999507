"""``stablesize panel``."""

import argparse

from stablesize.base.display import labelled_rows
from stablesize.cli import common
from stablesize.files.reading import Reading, in_words


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="a table with a row for each id and period; - is standard input",
    )
    add("--id", required=True, metavar="COL", help="by name, or by number from 1")
    add("--period", required=True, metavar="COL", help="years, whole numbers, months or dates")
    add("--size", metavar="COL", help="without it, the rows are counted")
    add(
        "--plot",
        metavar="OUT",
        help="draw the last period and its prediction as .pdf, .png or .svg",
    )
    common.add_json(parser)
    common.add_reading(parser)


def run(args: argparse.Namespace) -> None:
    """Read, judge, draw if asked, and print."""
    from stablesize.api.panel import held_out_curves, judge
    from stablesize.files.panel_table import read_panel

    common.check_paths(args.file, plot=args.plot)
    names = [name for name in (args.id, args.period, args.size) if name is not None]
    histories, report = read_panel(args.file, names, Reading.from_options(args))
    result = judge(histories)
    if args.plot:
        from stablesize.plotting.held_out import draw_held_out

        title = f"{common.file_title(args.file)} {result.periods[-1]}"
        data, laws = held_out_curves(result, "sf")
        common.save_plot(args.plot, lambda: draw_held_out(title, report.measure, data, laws))
    findings = {"read_as": str(report), "largest": [item._asdict() for item in report.largest]}
    rows = [("read as", str(report)), ("largest", in_words(report.largest))]
    common.show(args.json, findings | result.to_dict(), [*rows, *labelled_rows(result)])
