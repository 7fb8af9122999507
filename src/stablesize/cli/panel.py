"""``stablesize panel``."""

import argparse
from pathlib import Path

from stablesize.cli import common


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


def run(arguments: argparse.Namespace) -> None:
    """Read, judge, draw if asked, and print."""
    from stablesize.files.panel_table import read_panel
    from stablesize.files.reading import Reading
    from stablesize.inference.panels.judging import judge

    a = arguments
    common.distinct_files(a.file, a.plot)
    if a.plot:
        from stablesize.plotting.held_out import draw_held_out
        from stablesize.plotting.sheet import check_plot_path
        from stablesize.plotting.style import styled

        check_plot_path(a.plot)
    names = [name for name in (a.id, a.period, a.size) if name is not None]
    panel, account = read_panel(a.file, names, Reading.from_options(a))
    result = judge(panel)
    if a.plot:
        with styled():
            title = f"{Path(a.file).name.strip('-')} {result.periods[-1]}"
            draw_held_out(title, account.measure, *result._curves("sf")).save(a.plot)
    findings = {"read_as": str(account)} | result.to_dict()
    common.show(a.json, findings, [("read as", str(account)), *result._rows()])
