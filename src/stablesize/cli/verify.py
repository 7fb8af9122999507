"""The command ``stablesize verify``, which checks one results folder or compares two.

A folder's *manifest* has the config of its run, the versions of the packages, and under "sha256"
the checksum of each result. For a folder without one, a substitute that has no "config" is built
from the results' own records.
"""

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stablesize.replication.verification.tables import Differences


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("first", metavar="A", help="a results folder")
    parser.add_argument(
        "second", metavar="B", nargs="?", help="a second results folder, to compare with the first"
    )
    parser.add_argument(
        "--bytes",
        action="store_true",
        help="require the two folders to be identical, byte for byte",
    )


def _report_failure(problems: list[str]) -> int:
    """Print the ``problems``, and return the exit status 1."""
    print("\n".join(problems))
    print(f"FAILED: {len(problems)} {'difference' if len(problems) == 1 else 'differences'}")
    return 1


def _report_agreement(comparison: "Differences") -> int:
    """Print how many numbers were compared and why others were not, and return the status 0.

    ``comparison.left_out`` is a `Counter` by reason, and its unary plus drops the counts of 0.
    """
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
    """Check one folder or compare two, and print the result. The status is 1 if they differ.

    Each folder is first checked against its own checksums. Two folders that are not identical are
    then compared number by number, with allowance for rounding and for standard errors.
    """
    from stablesize.replication.verification import folders

    names = [name for name in (args.first, args.second) if name is not None]
    manifests = [folders.read_manifest(name) for name in names]
    for manifest in manifests:
        for note in folders.provenance_notes(manifest):
            print(f"Note: {note}")
    if problems := [p for manifest in manifests for p in folders.against_manifest(manifest)]:
        return _report_failure(problems)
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
        return _report_failure([f"{name} differs" for name in differing])
    comparison = folders.compare_folders(*manifests)
    return (
        _report_failure(comparison.problems)
        if comparison.problems
        else _report_agreement(comparison)
    )
