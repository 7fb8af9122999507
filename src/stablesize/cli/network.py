"""``stablesize network``."""

import argparse
import contextlib
import sys
from typing import IO

from stablesize import limits
from stablesize.cli import common
from stablesize.errors import StablesizeError, whole
from stablesize.files.writing import replacing


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add = parser.add_argument
    add("--nodes", type=common.count, required=True, metavar="M", help="20 or more")
    common.add_process(parser, "the mean degree", "the share of link ends lost in each step")
    common.add_run(parser, "how much of the loss of link ends is by exit, from 0 to 0.5")
    add("--clustering", type=float, default=0.0, metavar="P",
        help="the probability of seeking a new partner two or three links away")  # fmt: skip
    add("--fixed-lifetime", action="store_true", help="nodes leave at a fixed age")
    add("--out", default="-", metavar="FILE",
        help="GraphML if the name ends in .graphml, CSV for .csv, "
        "else a plain edge list (default: standard output)")  # fmt: skip
    add("--changes", metavar="FILE", help="run on from that network, and write each change as CSV")
    add("--steps", type=common.count, metavar="T", help="the steps of --changes (default 100)")


def _output(path: str) -> contextlib.AbstractContextManager[IO[bytes]]:
    return contextlib.nullcontext(sys.stdout.buffer) if path == "-" else replacing(path)


def run(arguments: argparse.Namespace) -> None:
    """Simulate and write."""
    from stablesize.simulation import simulate_network

    a = arguments
    common.distinct_files(a.out, a.changes)
    if a.steps is not None and not a.changes:
        raise StablesizeError(
            "--steps is the length of --changes; for the run before, use --burn-in"
        )
    if any(path and path.lower().endswith(".gz") for path in (a.out, a.changes)):
        raise StablesizeError(
            "the output is not compressed; leave out .gz, or pipe it through gzip"
        )
    if a.out == a.changes == "-":
        raise StablesizeError("only one of --out and --changes can go to standard output")
    steps = whole("--steps", 100 if a.steps is None else a.steps, 0, limits.STEPS)
    with contextlib.ExitStack() as files:  # opened first, so that a bad path costs no simulation
        changes = files.enter_context(_output(a.changes)) if a.changes else None
        with _output(a.out) as stream:
            options = {key: getattr(a, key) for key in ("clustering", "fixed_lifetime", "burn_in")}
            network = simulate_network(
                a.nodes, a.mean, a.turnover, a.q, seed=a.seed, progress=True, **options
            )
            if a.out.lower().endswith(".graphml"):
                import networkx

                networkx.write_graphml(network.to_networkx(), stream)
            else:
                is_csv = a.out.lower().endswith(".csv")
                stream.write(b"source,target\n" * is_csv)
                line, edges = b"%d,%d\n" if is_csv else b"%d %d\n", network.edges()
                for start in range(0, len(edges), 100_000):
                    stream.writelines(line % (u, v) for u, v in edges[start:][:100_000].tolist())
        if changes:
            changes.write(b"step,action,source,target\n")
            changes.writelines(
                f"{step},{action},{u},{v}\n".encode()
                for step, action, u, v in network.evolve(steps)
            )
    print(f"{network.nodes:,} nodes, seed {network.seed}", file=sys.stderr)
