"""The provenance of a result: digests of its parameters, its code and its input files.

It is written into the result's JSON record, so that a stale result can be recognised.
"""

import hashlib
import os
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import Any

from stablesize.base.digests import json_digest

KEY = "made_from"
# The provenance of the running job, for the record that it writes.
CURRENT: ContextVar[dict[str, Any] | None] = ContextVar("provenance", default=None)


@lru_cache(maxsize=4096)
def _hashed(path: Path, _version: tuple[int, int, int]) -> str:
    """Return the SHA-256 of a file. ``_version`` makes the cache miss when the file changes."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def file_hash(path: str | Path) -> str | None:
    """Return the SHA-256 of a file, or None if it cannot be read."""
    try:
        about = Path(path).stat()
        return _hashed(Path(path).absolute(), (about.st_size, about.st_mtime_ns, about.st_ctime_ns))
    except OSError:
        return None


def records_of(job: Any) -> list[Path]:
    """Return the JSON files among the outputs of a Snakemake job, which describe those outputs.

    The job that writes the manifest has none, as the manifest itself has the checksums of its
    inputs.
    """
    outputs = [Path(path) for path in job.output]
    if [path.name for path in outputs] == ["manifest.json"]:
        return []
    return [path for path in outputs if path.suffix == ".json"]


def provenance_of(job: Any) -> dict[str, Any]:
    """Return the digests of the parameters and the inputs of one of Snakemake's jobs.

    The parameters include the hash of the code.
    """
    inputs = {path: file_hash(path) for path in map(str, job.input)}
    return {"parameters": json_digest(dict(job.params.items())), "inputs": inputs}


def as_recorded(provenance: Mapping[str, Any], record: Path) -> dict[str, Any]:
    """Return ``provenance`` with its relative paths starting from the folder of ``record``.

    The record then stays valid if the results folder is moved.
    """
    inputs = {
        path if Path(path).is_absolute() else os.path.relpath(path, record.parent): checksum
        for path, checksum in provenance["inputs"].items()
    }
    return {**provenance, "inputs": inputs}


def changed_inputs(path: Path, record: Mapping[str, Any]) -> Iterator[str]:
    """Yield the input files that have changed since the ``record`` at ``path`` was made.

    A file that is missing now counts as changed.
    """
    for name, checksum in record.get(KEY, {}).get("inputs", {}).items():
        if file_hash(source := os.path.normpath(path.parent / name)) != checksum:
            yield source
