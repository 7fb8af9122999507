"""``stablesize network``."""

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

_STEPS = 100  # of --changes
_LINKS_AT_ONCE = 100_000  # as Python's integers, all of them would take too much memory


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
    common.add_run(parser, "how much of the loss of link ends is by exit, from 0 to 0.5")
    add("--clustering", type=float, default=0.0, metavar="P",
        help="the probability of seeking a new partner two or three links away")  # fmt: skip
    add("--fixed-lifetime", action="store_true", help="nodes leave at a fixed age")
    add("--out", default="-", metavar="FILE",
        help="GraphML if the name ends in .graphml, CSV for .csv, "
        "else a plain edge list (default: standard output)")  # fmt: skip
    add("--changes", metavar="FILE", help="run on from that network, and write each change as CSV")
    add(
        "--steps", type=common.count, metavar="T", help=f"the steps of --changes (default {_STEPS})"
    )


def _output(path: str) -> contextlib.AbstractContextManager[IO[bytes]]:
    return contextlib.nullcontext(sys.stdout.buffer) if path == "-" else replacing(path)


def _check_outputs(args: argparse.Namespace) -> None:
    common.check_paths(args.out, args.changes)
    if args.steps is not None and not args.changes:
        raise StablesizeError(
            "--steps is the length of --changes; for the run before, use --burn-in"
        )
    if any(path and path.lower().endswith(".gz") for path in (args.out, args.changes)):
        raise StablesizeError(
            "the output is not compressed; leave out .gz, or pipe it through gzip"
        )
    if args.out == args.changes == "-":
        raise StablesizeError("only one of --out and --changes can go to standard output")


def _write_network(network: "SimulatedNetwork", path: str, stream: IO[bytes]) -> None:
    """In the format that the ending of ``path`` names."""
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
    """Simulate and write."""
    from stablesize.api.network import simulate_network

    _check_outputs(args)
    steps = integer_in_range("steps", _STEPS if args.steps is None else args.steps, 0, limits.STEPS)
    with contextlib.ExitStack() as files:  # opened first, so that a bad path costs no simulation
        changes = files.enter_context(_output(args.changes)) if args.changes else None
        with _output(args.out) as stream:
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
    print(
        f"Wrote a network of {network.nodes:,} nodes to {where}, with seed {network.seed}.",
        file=sys.stderr,
    )
