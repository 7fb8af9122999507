"""What a result was made from. It is written into the result, so that a stale one is known."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import Any

from stablesize.base.digests import json_digest

KEY = "made_from"
# That of the running job, for the record that it writes.
CURRENT: ContextVar[dict[str, Any] | None] = ContextVar("origin", default=None)


@lru_cache(maxsize=4096)
def _hashed(path: Path, _version: tuple[int, int, int]) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def file_hash(path: str | Path) -> str | None:
    """The SHA-256 of a file, or None if it cannot be read."""
    try:
        about = Path(path).stat()
        return _hashed(Path(path).absolute(), (about.st_size, about.st_mtime_ns, about.st_ctime_ns))
    except OSError:
        return None


def records_of(job: Any) -> list[Path]:
    """The JSON files that describe a job's outputs. The manifest lists its sources by itself."""
    outputs = [Path(path) for path in job.output]
    if [path.name for path in outputs] == ["manifest.json"]:
        return []
    return [path for path in outputs if path.suffix == ".json"]


def provenance_of(job: Any) -> dict[str, Any]:
    """The digests of the parameters and the inputs of one of Snakemake's jobs.

    The parameters include the hash of the code.
    """
    inputs = {path: file_hash(path) for path in map(str, job.input)}
    return {"parameters": json_digest(dict(job.params.items())), "inputs": inputs}


def as_recorded(origin: Mapping[str, Any], record: Path) -> dict[str, Any]:
    """``origin`` as it stands in ``record``, whose folder a relative path starts from."""
    inputs = {
        path if Path(path).is_absolute() else os.path.relpath(path, record.parent): checksum
        for path, checksum in origin["inputs"].items()
    }
    return {**origin, "inputs": inputs}


def changed_inputs(path: Path, record: Mapping[str, Any]) -> Iterator[str]:
    """The files that are no longer what they were when ``record`` was made from them."""
    for name, checksum in record.get(KEY, {}).get("inputs", {}).items():
        if file_hash(source := os.path.normpath(path.parent / name)) != checksum:
            yield source
