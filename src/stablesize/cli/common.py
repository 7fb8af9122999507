"""The options, argument parsers and output functions that the subcommands share."""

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
    """Parse an integer, which may be written as 1e6."""
    with contextlib.suppress(ValueError):
        if text.lstrip("+-").isdecimal():
            return int(text)  # with all its digits, which a float might lose
        if float(text).is_integer():
            return int(float(text))
    raise argparse.ArgumentTypeError(f"{text!r} is not an integer")


def add_process(
    parser: argparse.ArgumentParser, mean: str, q: str, means: str | None = None
) -> None:
    """Add the process's mean size --mean and its growth probability --q.

    ``mean`` and ``q`` are their help texts. ``means`` is the ``nargs`` of --mean, so "+" allows
    several values.
    """
    parser.add_argument("--mean", type=float, nargs=means, required=True, metavar="E", help=mean)
    parser.add_argument("--q", type=float, default=0.1, help=f"{q} (default 0.1)")


def add_run(parser: argparse.ArgumentParser, turnover: str) -> None:
    """Add --burn-in, --seed, and --turnover with the help text ``turnover``."""
    parser.add_argument("--turnover", type=float, required=True, metavar="MU", help=turnover)
    parser.add_argument(
        "--burn-in", type=count, metavar="B", help="steps to discard (default: 10 relaxation times)"
    )
    parser.add_argument(
        "--seed", type=count, metavar="S", help="the random seed (default: a new one, printed)"
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    """Add --json."""
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_read_options(parser: argparse.ArgumentParser) -> Any:
    """Add the options for reading a table, and return the group of those for ambiguous files."""
    add = parser.add_argument
    add("--where", action="append", metavar="COLUMN=VALUE",
        help="read only the matching rows; != excludes them; may be repeated")  # fmt: skip
    add("--missing", action="append", metavar="MARK",
        help="a text that marks a missing or withheld value; may be repeated")  # fmt: skip
    add("--scale", type=float, metavar="FACTOR", help="a factor for all sizes, e.g. 1000")
    group = parser.add_argument_group("options for ambiguous files")
    add = group.add_argument
    add("--delimiter", choices=CHOICES["delimiter"], metavar="D",
        help="the column separator: , ; | tab space none")  # fmt: skip
    add("--decimal", choices=CHOICES["decimal"], metavar="MARK", help="the decimal mark: . or ,")
    add("--header", type=count, metavar="LINE", help="the line of column names; 0 for none")
    add("--comments", choices=CHOICES["comments"], help="how to treat #, %% and // lines")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or table of a zip or JSON file")
    return group


def add_distribution(parser: argparse.ArgumentParser) -> None:
    """Add --pmf and --plot, which write the size distribution as a table and as a figure."""
    parser.add_argument("--pmf", metavar="OUT", help="write the distribution as CSV")
    parser.add_argument("--plot", metavar="OUT", help="plot the distribution as .pdf, .png or .svg")


def write_pmf(path: str, table: dict[str, Any]) -> None:
    """Write ``table`` as CSV. Its first column has integer sizes, and the others probabilities."""
    rows = zip(*table.values(), strict=True)
    lines = (f"{size:.0f}," + ",".join(f"{p:.10g}" for p in shares) for size, *shares in rows)
    write_text(path, "\n".join([",".join(table), *lines, ""]))


def check_paths(*paths: str | None, plot: str | None = None) -> None:
    """Raise an error if two paths name the same file, or if ``plot`` has an unknown format.

    A path that is None, or "-" for a standard stream, is skipped.
    """
    files = [Path(path).resolve() for path in (*paths, plot) if path and path != "-"]
    if len(set(files)) < len(files):
        raise StablesizeError("a file is named twice, and would be overwritten", "same_file")
    if plot:
        from stablesize.plotting.figure import check_plot_path

        check_plot_path(plot)


def save_plot(path: str, draw: Callable[[], "RecordedFigure"]) -> None:
    """Call ``draw`` in the project's plot style, and save its figure to ``path``."""
    from stablesize.plotting.style import styled

    with styled():
        draw().save(path)


def file_title(path: str) -> str:
    """Return the title for a plot of the file ``path``: its name, or "" for standard input."""
    return "" if path == "-" else Path(path).name


def _in_ascii(character: str) -> str:
    """Return an ASCII form of ``character``, such as "+/-" for ±, "omega" for ω, or "e" for é."""
    name = unicodedata.name(character, "").lower()
    if name.startswith("greek"):
        return name.split()[-1]
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SYMBOLS.get(character) or unaccented or _json_escape(character)


def _json_escape(character: str) -> str:
    """Return ``character`` as a JSON escape sequence."""
    return json.dumps(character).strip('"')


def for_terminal(text: str, substitute: Callable[[str], str] = _in_ascii) -> str:
    """Return ``text`` with a substitute for each character that standard output cannot encode."""
    encoding = sys.stdout.encoding or "utf-8"
    unencodable = [each for each in set(text) if not each.encode(encoding, "ignore")]
    return text.translate({ord(each): substitute(each) for each in unencodable})


def print_json(data: dict[str, Any]) -> None:
    """Print ``data`` as JSON, with escapes for characters that standard output cannot encode."""
    sys.stdout.write(for_terminal(to_json(data), _json_escape))


def show(
    as_json: bool, data: dict[str, Any], rows: LabelledRows, answer: Sequence[str] = ()
) -> None:
    """Print ``data`` as JSON, or else the lines of ``answer`` and then the table of ``rows``.

    In both cases, the rows with the label "warning" go to standard error.
    """
    rows = [(for_terminal(label), text) for label, text in rows]  # before they are aligned
    warnings = [row for row in rows if row[0] == "warning"]
    table = aligned(row for row in rows if row not in warnings) + "\n"
    if as_json:
        print_json(data)
    else:
        sys.stdout.write(for_terminal("\n".join([*answer, "", table] if answer else [table])))
    for _, warning in warnings:
        print(for_terminal(f"warning: {warning}"), file=sys.stderr)
