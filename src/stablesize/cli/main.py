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
from stablesize.base.errors import INTERRUPTED, OUT_OF_MEMORY, StablesizeError
from stablesize.base.jit import on_first_compilation
from stablesize.base.messages import called_from
from stablesize.base.terminal import complain, discard
from stablesize.cli.common import for_terminal

COMMANDS = {
    "reproduce": "run the whole replication into ./results",
    "verify": "check a results folder, or compare two",
    "simulate": "simulate one system of urns",
    "predict": "solve the process exactly, or approximately for a finite system",
    "fit": "fit a power law with cutoff, or another model, to sizes or a network",
    "panel": "measure the turnover in panel data, and test the process on them",
    "network": "simulate a network and write it to a file",
}
_GC_THRESHOLD = 500_000  # allocations between two garbage collections


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    """Return the argument parser, with the options of the ``chosen`` subcommand only."""
    parser = argparse.ArgumentParser(
        prog="stablesize",
        description="Replicate and apply Metzig & Colijn (2020), doi:10.3390/e22030312.",
        epilog="The manual's glossary explains terms such as urn, turnover and link end.",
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


def _announce_compilation() -> None:
    """Tell the user that numba is compiling, which would otherwise be an unexplained pause."""
    from tqdm import tqdm  # it writes above a progress bar, if there is one

    tqdm.write("stablesize: compiling on first use, which takes a few seconds", file=sys.stderr)


def run_command(words: list[str]) -> int:
    """Parse the command line ``words``, run its subcommand, and return the exit status."""
    parser = _parser(words[0] if words else None)
    try:
        args, unknown = parser.parse_known_args(words)
        if unknown and args.command != "reproduce":
            parser.error(f"unrecognized arguments: {' '.join(unknown)}")
        args.words = words[1:]  # `reproduce` reads them again, together with Snakemake's options
        return args.run(args) or 0
    finally:
        sys.stdout.flush()  # now, while a failure can still be reported


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand, print any error as a message, and return the exit status.

    The status is 0 for success, 1 for a failed check, and 2 for bad input or a lack of resources.
    It is 130 after Ctrl-C, and 141 if the reader of the output has closed its pipe.
    """
    if argv is None:  # the command has the process to itself
        # Searching the libraries for cycles, as they load and at exit, is a third of a short run.
        gc.set_threshold(_GC_THRESHOLD)
        atexit.register(gc.freeze)
        if sys.stderr and sys.stderr.isatty():
            on_first_compilation(_announce_compilation)
    words = list(sys.argv[1:] if argv is None else argv)
    name = " ".join(["stablesize", *(word for word in words[:1] if word in COMMANDS)])
    if sys.stdout is None:
        complain(f"{name}: standard output is closed; send it to {os.devnull} to discard it")
        return 2
    try:
        with called_from("command"):
            return run_command(words)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # as in `stablesize network … | head`
        discard(sys.stdout)
        return 141
    except StablesizeError as error:
        message = str(error)
    except MemoryError:
        message = OUT_OF_MEMORY
    except OSError as error:  # without a name, it is about a stream that was open already
        discard(sys.stdout)
        message = f"{error.filename or 'cannot write the output'}: {error.strerror or error}"
    complain(for_terminal(f"{name}: {message}"))
    return 2
