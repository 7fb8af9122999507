"""What the subcommands share: number parsing, the options of the process, and the outputs."""

import argparse
import contextlib
import json
import sys
import unicodedata
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stablesize.base.display import LabelledRows, aligned
from stablesize.base.errors import StablesizeError
from stablesize.base.writing import to_json, write_text
from stablesize.inputs.options import CHOICES

if TYPE_CHECKING:
    from stablesize.plotting.figure import RecordedFigure

_SYMBOLS = {"±": "+/-", "≤": "<=", "∝": "~", "√": "sqrt ", "×": "x", "–": "-", "−": "-"}


def count(text: str) -> int:
    """A whole number, also when written as 1e6."""
    with contextlib.suppress(ValueError):
        if text.lstrip("+-").isdecimal():
            return int(text)  # with all its digits, which a float might lose
        if float(text).is_integer():
            return int(float(text))
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")


def add_process(
    parser: argparse.ArgumentParser, mean: str, q: str, means: str | None = None
) -> None:
    """--mean and --q, with their help texts. ``means`` is "+" if there may be several."""
    parser.add_argument("--mean", type=float, nargs=means, required=True, metavar="E", help=mean)
    parser.add_argument("--q", type=float, default=0.1, help=f"{q} (default 0.1)")


def add_run(parser: argparse.ArgumentParser, turnover: str) -> None:
    """--turnover, --burn-in and --seed."""
    parser.add_argument("--turnover", type=float, required=True, metavar="MU", help=turnover)
    parser.add_argument(
        "--burn-in", type=count, metavar="B", help="steps to discard (default: 10 relaxation times)"
    )
    parser.add_argument(
        "--seed", type=count, metavar="S", help="the seed (default: a new one, then shown)"
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    """--json."""
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_read_options(parser: argparse.ArgumentParser) -> Any:
    """The flags that say how a table is read. Returns the group of those that settle doubts."""
    add = parser.add_argument
    add("--where", action="append", metavar="COLUMN=VALUE",
        help="read only these rows; != leaves rows out; may be repeated")  # fmt: skip
    add("--missing", action="append", metavar="MARK",
        help="a mark for a missing or withheld cell; may be repeated")  # fmt: skip
    add(
        "--scale", type=float, metavar="FACTOR", help="multiply the sizes, as by 1000 for thousands"
    )
    group = parser.add_argument_group("only if a file is ambiguous")
    add = group.add_argument
    add("--delimiter", choices=CHOICES["delimiter"], metavar="D",
        help="what sets cells apart: , ; | tab space none")  # fmt: skip
    add("--decimal", choices=CHOICES["decimal"], metavar="MARK", help="the decimal mark: . or ,")
    add("--header", type=count, metavar="LINE", help="the line of column names; 0 for none")
    add(
        "--comments", choices=CHOICES["comments"], help="what lines that start with #, %% or // are"
    )
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or a table in a zip or JSON")
    return group


def add_distribution(parser: argparse.ArgumentParser) -> None:
    """--pmf and --plot."""
    parser.add_argument("--pmf", metavar="OUT", help="write the distribution as CSV")
    parser.add_argument("--plot", metavar="OUT", help="draw it as .pdf, .png or .svg")


def write_pmf(path: str, table: dict[str, Any]) -> None:
    """Write whole sizes, and columns of their probabilities."""
    rows = zip(*table.values(), strict=True)
    lines = (f"{size:.0f}," + ",".join(f"{p:.10g}" for p in shares) for size, *shares in rows)
    write_text(path, "\n".join([",".join(table), *lines, ""]))


def check_paths(*paths: str | None, plot: str | None = None) -> None:
    """Before any work, refuse a file that is named twice, and a picture of no known format."""
    files = [Path(path).resolve() for path in (*paths, plot) if path and path != "-"]
    if len(set(files)) < len(files):
        raise StablesizeError("one file is named twice, and would be overwritten")
    if plot:
        from stablesize.plotting.figure import check_plot_path

        check_plot_path(plot)


def save_plot(path: str, draw: Callable[[], "RecordedFigure"]) -> None:
    """Draw a figure in this project's style, and write it."""
    from stablesize.plotting.style import styled

    with styled():
        draw().save(path)


def file_title(path: str) -> str:
    """The title of a picture of the data in ``path``. Standard input has none."""
    return Path(path).name.strip("-")


def _in_ascii(character: str) -> str:
    """As "+/-" for ±, "omega" for ω, and "e" for é."""
    name = unicodedata.name(character, "").lower()
    if name.startswith("greek"):
        return name.split()[-1]
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SYMBOLS.get(character) or unaccented or _json_escape(character)


def _json_escape(character: str) -> str:
    return json.dumps(character).strip('"')


def for_terminal(text: str, spell: Callable[[str], str] = _in_ascii) -> str:
    """``text``, with each character that the terminal cannot show spelt out."""
    encoding = sys.stdout.encoding or "utf-8"
    lacking = [each for each in set(text) if not each.encode(encoding, "ignore")]
    return text.translate({ord(each): spell(each) for each in lacking})


def show(
    as_json: bool, data: dict[str, Any], rows: LabelledRows, answer: Sequence[str] = ()
) -> None:
    """Print ``data`` as JSON, or ``answer`` and then ``rows``. Warnings go to standard error."""
    rows = [(for_terminal(label), text) for label, text in rows]  # before they are aligned
    warnings = [row for row in rows if row[0] == "warning"]
    table = aligned(row for row in rows if row not in warnings) + "\n"
    if as_json:
        sys.stdout.write(for_terminal(to_json(data), _json_escape))
    else:
        sys.stdout.write(for_terminal("\n".join([*answer, "", table] if answer else [table])))
    for _, warning in warnings:
        print(for_terminal(f"warning: {warning}"), file=sys.stderr)
