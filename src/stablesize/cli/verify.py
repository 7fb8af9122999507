"""``stablesize verify``."""

import argparse


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("first", metavar="A", help="a results folder")
    parser.add_argument("second", metavar="B", nargs="?", help="another, to compare it with")
    parser.add_argument("--bytes", action="store_true", help="accept nothing but the same bytes")


def _failed(problems: list[str]) -> int:
    print("\n".join(problems))
    print(f"FAILED: {len(problems)} difference{'s' * (len(problems) > 1)}")
    return 1


def run(arguments: argparse.Namespace) -> int:
    """Say how far the folders agree. The status is 1 if they do not."""
    from stablesize.replication import verification

    folders = [folder for folder in (arguments.first, arguments.second) if folder is not None]
    manifests = [verification.read_manifest(folder) for folder in folders]
    if problems := [p for manifest in manifests for p in verification.against_manifest(manifest)]:
        return _failed(problems)
    files = len(manifests[0]["sha256"])
    if len(manifests) == 1:
        print(f"OK: all {files} results match the manifest")
        return 0
    differing = verification.differing_files(*manifests)
    if not differing:
        print(f"OK: all {files} results are identical, byte for byte")
        return 0
    if arguments.bytes:
        return _failed([f"{name} differs" for name in differing])
    if problems := list(verification.disagreements(*manifests)):
        return _failed(problems)
    print(
        f"OK: the bytes differ, but the simulations agree within {verification.ERRORS} standard "
        f"errors, the exact results to {verification.ROUNDING:g}, and no verdicts conflict"
    )
    return 0
