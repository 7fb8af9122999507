"""``stablesize verify``."""

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stablesize.replication.verification.tables import Differences


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("first", metavar="A", help="a results folder")
    parser.add_argument("second", metavar="B", nargs="?", help="another, to compare it with")
    parser.add_argument("--bytes", action="store_true", help="accept nothing but the same bytes")


def _failed(problems: list[str]) -> int:
    print("\n".join(problems))
    print(f"FAILED: {len(problems)} {'difference' if len(problems) == 1 else 'differences'}")
    return 1


def _agreed(comparison: "Differences") -> int:
    from stablesize.replication.verification.tables import ROUNDING, TOLERATED_ERRORS

    print(
        f"{comparison.compared:,} numbers were compared, and {comparison.left_out.total():,} not:"
    )
    for reason, count in (+comparison.left_out).most_common():
        print(f"{count:>9,} {reason.value}")
    print("Only the tables were compared, and not the simulations, figures, checks or report.")
    print(
        f"OK: the bytes differ, but the compared simulations agree within {TOLERATED_ERRORS} "
        f"standard errors, the exact results to {ROUNDING:g}, and no answers conflict"
    )
    return 0


def run(args: argparse.Namespace) -> int:
    """Say how far the folders agree. The status is 1 if they do not."""
    from stablesize.replication.verification import folders

    names = [name for name in (args.first, args.second) if name is not None]
    manifests = [folders.read_manifest(name) for name in names]
    for manifest in manifests:
        for note in folders.provenance_notes(manifest):
            print(f"Note: {note}")
    if problems := [p for manifest in manifests for p in folders.against_manifest(manifest)]:
        return _failed(problems)
    files = len(manifests[0]["sha256"])
    if len(manifests) == 1:
        against = "the manifest" if "config" in manifests[0] else "their checksums"
        print(f"OK: all {files} results match {against}")
        return 0
    for note in folders.differing_packages(*manifests):
        print(f"Note: {note}")
    differing = folders.differing_files(*manifests)
    if not differing:
        print(f"OK: all {files} results are identical, byte for byte")
        return 0
    if args.bytes:
        return _failed([f"{name} differs" for name in differing])
    comparison = folders.compare_folders(*manifests)
    return _failed(comparison.problems) if comparison.problems else _agreed(comparison)
