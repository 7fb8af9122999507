"""The manifest: what was run, with what, and the checksum of each result."""

import platform
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from stablesize import __version__
from stablesize.errors import StablesizeError
from stablesize.fingerprint import package_hash
from stablesize.replication.engine.origin import changed_inputs
from stablesize.replication.engine.store import (
    read_file,
    read_record,
    read_vouched,
    sha256,
    write_record,
)

_PACKAGES = (
    "latex2mathml",
    "llvmlite",
    "markdown-it-py",
    "matplotlib",
    "networkx",
    "numba",
    "numpy",
    "pandas",
    "papermill",
    "scipy",
    "snakemake",
)


def write_manifest(results: Iterable[str], config: dict[str, Any], output: str) -> None:
    """List ``results`` by their paths from the folder of ``output``."""
    folder, sums = Path(output).parent, {}
    stale: list[str] = []
    for path in map(Path, results):
        sums[path.relative_to(folder).as_posix()] = sha256(read_file(path))
        if path.suffix == ".json":  # nothing damaged may get a good checksum here
            record = read_record(path)
            for name in record.get("sha256", {}):
                read_vouched(path.with_name(name))
            stale += [
                f"{path} was made from another version of {f}" for f in changed_inputs(path, record)
            ]
    if stale:
        raise StablesizeError(f"{stale[0]}. Delete that result and run the workflow again.")
    write_record(
        output,
        {
            "seed": config["seed"],
            "config": config,
            "code": {"version": __version__, "hash": package_hash()},
            "packages": {"python": platform.python_version()} | {n: version(n) for n in _PACKAGES},
            "sha256": dict(sorted(sums.items())),
        },
    )
