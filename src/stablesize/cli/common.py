"""What the subcommands share: number parsing, the options of the process, and printing."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from stablesize.errors import StablesizeError
from stablesize.files.writing import to_json


def count(text: str) -> int:
    """A whole number, also when written as 1e6."""
    try:
        if text.lstrip("+-").isdecimal() or float(text).is_integer():
            return int(text) if text.lstrip("+-").isdecimal() else int(float(text))
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")


def add_process(parser: argparse.ArgumentParser, mean: str, q: str) -> None:
    """--mean and --q, with their help texts."""
    parser.add_argument("--mean", type=float, required=True, metavar="E", help=mean)
    parser.add_argument("--q", type=float, default=0.1, help=f"{q} (default 0.1)")


def add_run(parser: argparse.ArgumentParser, turnover: str) -> None:
    """--turnover, --burn-in and --seed."""
    parser.add_argument("--turnover", type=float, required=True, metavar="MU", help=turnover)
    parser.add_argument(
        "--burn-in", type=count, metavar="B", help="steps to discard (default: 10 relaxation times)"
    )
    parser.add_argument("--seed", type=count, metavar="S", help="default: a new one, then shown")


def add_json(parser: argparse.ArgumentParser) -> None:
    """--json."""
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def distinct_files(*paths: str | None) -> None:
    """Refuse to write a file over the input, or over another output."""
    files = [Path(path).resolve() for path in paths if path not in (None, "-") and path]
    if len(set(files)) < len(files):
        raise StablesizeError("one file is named twice, and would be overwritten")


def show(as_json: bool, data: dict[str, Any], rows: Iterable[tuple[str, str]]) -> None:
    """Print ``data`` as JSON, or ``rows`` as two aligned columns."""
    rows = list(rows)
    width = max(len(label) for label, _ in rows)
    text = to_json(data) if as_json else "".join(f"{a:<{width}}  {b}\n" for a, b in rows)
    encoding = sys.stdout.encoding or "utf-8"
    sys.stdout.write(text.encode(encoding, "replace").decode(encoding))
