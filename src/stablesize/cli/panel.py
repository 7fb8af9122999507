"""``stablesize panel``."""

import argparse

from stablesize.base.display import labelled_rows
from stablesize.cli import common
from stablesize.inputs.options import ReadOptions, in_words
from stablesize.inputs.periods.limits import CALENDAR_PERIODS


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add = parser.add_argument
    add("file", metavar="FILE",
        help="a row for each id and period, or a column for each period; - is stdin")  # fmt: skip
    add(
        "--id",
        required=True,
        metavar="COL",
        help="the column of ids, by name or number from 1; A,B for several",
    )
    add("--period", metavar="COL",
        help="the column of years, numbers, months or dates; A,B as for year,month")  # fmt: skip
    add("--every", choices=CALENDAR_PERIODS,
        help="the rows are events; count those of each id in every such period")  # fmt: skip
    add("--time-format", metavar="FORMAT",
        help="strptime codes such as %%d/%%m/%%y; "
        "s, ms, us or ns for Unix time; or number")  # fmt: skip
    add("--size", metavar="COL", help="the column of sizes; without it, the rows are counted")
    add("--blank", choices=("absent", "unknown"), help="what a missing size means")
    add("--sample", choices=("complete", "large"), help="large if the small members are missing")
    add("--plot", metavar="OUT", help="draw the sizes and growth rates as .pdf, .png or .svg")
    common.add_json(parser)
    common.add_read_options(parser)


def run(args: argparse.Namespace) -> None:
    """Read, judge, draw if asked, and print."""
    from stablesize.api.panel import judge
    from stablesize.inputs.panels.panel_table import PanelColumns, read_panel
    from stablesize.inputs.periods.timeline import TimeOptions

    common.check_paths(args.file, plot=args.plot)
    names = PanelColumns(args.id, args.period, args.size, TimeOptions(args.every, args.time_format))
    histories, report = read_panel(args.file, names, ReadOptions.from_options(args), args.blank)
    result, pictures = judge(histories, args.sample)
    if args.plot:
        title = common.file_title(args.file)
        common.save_plot(args.plot, lambda: pictures.figure(title, report.measure))
    findings = {"read_as": str(report), "largest": [item._asdict() for item in report.largest]}
    (_, answer), *evidence = labelled_rows(result)
    rows = [("read as", str(report)), ("largest", in_words(report.largest)), *evidence]
    common.show(args.json, findings | result.to_dict(), rows, [answer])
