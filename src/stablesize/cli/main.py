"""The ``stablesize`` command.

Each subcommand is a module with ``configure(parser)`` and ``run(args)``. They import the
numerical libraries inside ``run``, so that ``--help`` answers at once.
"""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from stablesize import __version__
from stablesize.base.errors import StablesizeError
from stablesize.base.jit import on_first_compilation
from stablesize.cli.common import for_terminal

COMMANDS = {
    "reproduce": "run the whole replication into ./results",
    "verify": "check a results folder, or compare two",
    "simulate": "simulate one system of urns",
    "predict": "solve the process: exactly, or approximately for a finite system",
    "fit": "fit the paper's law, or another, to your sizes or network",
    "panel": "measure the turnover in your own panel, and test the process on it",
    "network": "simulate a network and write it to a file",
}
_NEW_OBJECTS = 500_000  # between two collections of garbage


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="stablesize",
        description="The stable size process of Metzig & Colijn (2020), doi:10.3390/e22030312.",
    )
    parser.add_argument("--version", action="version", version=f"stablesize {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            module = import_module(f"stablesize.cli.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser


def _say_compiling() -> None:
    from tqdm import tqdm  # it writes above a progress bar, if there is one

    tqdm.write("stablesize: compiling on first use, which takes some seconds", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand. The status is 0 for success, 1 for a failed check and 2 for bad input."""
    if argv is None:  # the command has the process to itself
        # Searching the libraries for cycles, as they load and at exit, is a third of a short run.
        gc.set_threshold(_NEW_OBJECTS)
        atexit.register(gc.freeze)
        if sys.stderr and sys.stderr.isatty():
            on_first_compilation(_say_compiling)
    words = list(sys.argv[1:] if argv is None else argv)
    parser = _parser(words[0] if words else None)
    args, further = parser.parse_known_args(words)
    if further and args.command != "reproduce":
        parser.error(f"unrecognized arguments: {' '.join(further)}")
    args.words = words[1:]  # `reproduce` reads them again, together with Snakemake's options
    try:
        status = args.run(args) or 0
        sys.stdout.flush()
    except StablesizeError as error:
        print(for_terminal(f"stablesize {args.command}: {error}"), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as in `stablesize network … | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
