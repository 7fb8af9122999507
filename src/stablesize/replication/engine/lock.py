"""One run at a time in a results folder, by a lock that ends with the process that holds it."""

import contextlib
import os
import sys
import tempfile
import time
from pathlib import Path

_ABANDONED_SECONDS = 3600


def claim_results(folder: str) -> None:
    """Lock ``folder`` until this process ends, and delete the partial files of killed jobs.

    Exit with a message if the folder cannot be written, or if another run holds the lock. The
    descriptor is left open on purpose, as closing it would release the lock.
    """
    path = Path(folder, ".lock")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(path, os.O_CREAT | os.O_WRONLY, 0o666)
        # On a disk that is full already, Snakemake's own files would fail first, and obscurely.
        with tempfile.TemporaryFile(dir=path.parent) as probe:
            probe.write(bytes(2**16))
    except OSError as error:
        sys.exit(f"stablesize: cannot write {path}: {error.strerror}")
    try:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        sys.exit(f"stablesize: another run is in progress in {path.parent.resolve()}")
    except (ImportError, OSError) as error:
        print(
            f"stablesize: warning: {path.parent.resolve()} cannot be locked ({error}). Nothing "
            "stops a second run there, so make sure that this is the only one.",
            file=sys.stderr,
        )
    for draft in path.parent.rglob(".*.part"):
        # A young one may belong to a cluster job that outlived its run.
        with contextlib.suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                draft.unlink()
