"""The command ``stablesize network``, which simulates a network and writes out its links."""

import argparse
import contextlib
import sys
from typing import IO, TYPE_CHECKING

from stablesize.base import limits
from stablesize.base.errors import StablesizeError, integer_in_range
from stablesize.base.writing import replacing
from stablesize.cli import common

if TYPE_CHECKING:
    from stablesize.api.network import SimulatedNetwork

_CHANGE_STEPS = 100  # of --changes
_LINKS_AT_ONCE = 100_000  # converting all links to Python integers would take too much memory


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add = parser.add_argument
    add(
        "--nodes",
        type=common.count,
        required=True,
        metavar="M",
        help="the number of nodes, 20 or more",
    )
    common.add_process(parser, "the mean degree", "the share of link ends lost in each step")
    common.add_run(parser, "the share of lost link ends whose own node exited, from 0 to 0.5")
    add("--clustering", type=float, default=0.0, metavar="P",
        help="the probability of looking for a new partner two or three links away")  # fmt: skip
    add("--fixed-lifetime", action="store_true", help="nodes exit at a fixed age, not at random")
    add("--out", default="-", metavar="FILE",
        help="GraphML if the name ends in .graphml, CSV for .csv, "
        "else a plain edge list (default: standard output)")  # fmt: skip
    add("--changes", metavar="FILE", help="continue the simulation, and write each change as CSV")
    add(
        "--steps",
        type=common.count,
        metavar="T",
        help=f"steps to record in --changes (default {_CHANGE_STEPS})",
    )


def _open_output(path: str) -> contextlib.AbstractContextManager[IO[bytes]]:
    """Open ``path`` for writing bytes. The path "-" stands for standard output."""
    return contextlib.nullcontext(sys.stdout.buffer) if path == "-" else replacing(path)


def _check_outputs(args: argparse.Namespace) -> None:
    """Raise an error if the options for the output files cannot be carried out."""
    common.check_paths(args.out, args.changes)
    if args.steps is not None and not args.changes:
        message = "--steps needs --changes; use --burn-in for the steps before the output"
        raise StablesizeError(message, "bad_option", "steps")
    for option, path in (("out", args.out), ("changes", args.changes)):
        if path and path.lower().endswith(".gz"):
            message = "the output is not compressed; leave out .gz, or pipe it through gzip"
            raise StablesizeError(message, "bad_option", option)
    if args.out == args.changes == "-":
        message = "only one of --out and --changes can go to standard output"
        raise StablesizeError(message, "bad_option", "changes")


def _write_network(network: "SimulatedNetwork", path: str, stream: IO[bytes]) -> None:
    """Write the network as GraphML, CSV or an edge list, according to the suffix of ``path``."""
    if path.lower().endswith(".graphml"):
        import networkx

        networkx.write_graphml(network.to_networkx(), stream)
        return
    line = b"%d %d\n"
    if path.lower().endswith(".csv"):
        stream.write(b"source,target\n")
        line = b"%d,%d\n"
    edges = network.edges()
    for start in range(0, len(edges), _LINKS_AT_ONCE):
        stream.writelines(line % (u, v) for u, v in edges[start : start + _LINKS_AT_ONCE].tolist())


def run(args: argparse.Namespace) -> None:
    """Simulate a network, and write it and, if requested, its later changes.

    Each change is a row of CSV. Its action is "add" or "remove" for a link between the two nodes,
    or "exit" for a node, which is then named twice.
    """
    from stablesize.api.network import simulate_network

    _check_outputs(args)
    steps = integer_in_range(
        "steps", _CHANGE_STEPS if args.steps is None else args.steps, 0, limits.STEPS
    )
    with contextlib.ExitStack() as files:  # opened first, so that a bad path costs no simulation
        changes = files.enter_context(_open_output(args.changes)) if args.changes else None
        with _open_output(args.out) as stream:
            network = simulate_network(
                args.nodes,
                args.mean,
                args.turnover,
                args.q,
                clustering=args.clustering,
                fixed_lifetime=args.fixed_lifetime,
                burn_in=args.burn_in,
                seed=args.seed,
                progress=True,
            )
            _write_network(network, args.out, stream)
        if changes:
            changes.write(b"step,action,source,target\n")
            for step, action, u, v in network.evolve(steps):
                changes.write(f"{step},{action},{u},{v}\n".encode())
    where = "standard output" if args.out == "-" else args.out
    message = f"Wrote a network of {network.nodes:,} nodes to {where}, with seed {network.seed}."
    print(message, file=sys.stderr)
