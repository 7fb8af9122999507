"""The command ``stablesize panel``, which estimates the turnover from a panel in a file.

A panel has the sizes of the same members in several periods. The turnover is the share of all lost
units of size that leave with a member that exits.
"""

import argparse

from stablesize.base.display import labelled_rows
from stablesize.cli import common
from stablesize.inputs.options import ReadOptions, format_observations
from stablesize.inputs.periods.limits import CALENDAR_PERIODS


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments of the command."""
    add = parser.add_argument
    add("file", metavar="FILE",
        help="a table with a row for each id and period, or a column for each period; "
        "use - for standard input")  # fmt: skip
    add("--id", required=True, metavar="COL",
        help="the column of ids, by name or number from 1; use A,B for several")  # fmt: skip
    add("--period", metavar="COL",
        help="the column of periods, such as years or dates; use A,B for year,month")  # fmt: skip
    add("--every", choices=CALENDAR_PERIODS,
        help="treat the rows as events, and count them by id and calendar period")  # fmt: skip
    add("--time-format", metavar="FORMAT",
        help="the format of the periods: a strptime format such as %%d/%%m/%%y, "
        "a unit of Unix time (s, ms, us, ns), or number (default: detected)")  # fmt: skip
    add("--size", metavar="COL", help="the column of sizes; without it, the rows are counted")
    add("--blank", choices=("absent", "unknown"),
        help="a missing size means that the member did not exist, or was not measured")  # fmt: skip
    add("--sample", choices=("complete", "large"),
        help="whether the panel has all members or only the large ones")  # fmt: skip
    add("--plot", metavar="OUT", help="plot the sizes and growth rates as .pdf, .png or .svg")
    common.add_json(parser)
    common.add_read_options(parser)


def run(args: argparse.Namespace) -> None:
    """Read and analyse the panel, draw its plots if asked to, and print the result."""
    from stablesize.api.panel import analyse_panel
    from stablesize.inputs.panels.panel_table import PanelColumns, read_panel
    from stablesize.inputs.periods.timeline import TimeOptions

    common.check_paths(args.file, plot=args.plot)
    names = PanelColumns(args.id, args.period, args.size, TimeOptions(args.every, args.time_format))
    histories, report = read_panel(args.file, names, ReadOptions.from_options(args), args.blank)
    result, plots = analyse_panel(histories, args.sample)
    if args.plot:
        title = common.file_title(args.file)
        common.save_plot(args.plot, lambda: plots.figure(title, report.measure))
    findings = {"read_as": str(report), "largest": [item._asdict() for item in report.largest]}
    # The first row says whether the process describes the panel, and is printed above the table.
    (_, answer), *evidence = labelled_rows(result)
    rows = [("read as", str(report)), ("largest", format_observations(report.largest)), *evidence]
    common.show(args.json, findings | result.to_dict(), rows, [answer])
