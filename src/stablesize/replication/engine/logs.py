"""A job's log: what the job ran, what that cost, and how it ended."""

import contextlib
import gc
import os
import re
import resource
import sys
import time
import traceback
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple, Self

from stablesize.base.errors import INTERRUPTED, OUT_OF_MEMORY, StablesizeError
from stablesize.replication.engine.provenance import CURRENT, provenance_of, records_of

# Set for the jobs of a run that ends by showing why they failed, so that they need not.
RELAYED = "STABLESIZE_FAILURES_RELAYED"
_FAILED = "failed: "
_OPEN: ContextVar[str] = ContextVar("log")  # the path of the running job's log


class Log(NamedTuple):
    """A job's log file and its first lines, with the ``provenance`` for the job's JSON record."""

    path: str
    heading: str
    provenance: dict[str, Any] | None = None

    @classmethod
    def of(cls, snakemake: Any) -> Self:
        """Return the log of the job that a script's ``snakemake`` object describes."""
        lines = [f"rule {snakemake.rule}", *(f"reads {path}" for path in snakemake.input)]
        lines += [f"writes {path}" for path in snakemake.output]
        lines += [f"code {snakemake.params.code}"]
        provenance = provenance_of(snakemake) if records_of(snakemake) else None
        return cls(str(snakemake.log[0]), "\n".join(lines), provenance)


def note(text: str) -> bool:
    """Add a line to the running job's log, and return whether that worked.

    A log that cannot be written is no reason to lose a result, so this never raises an error.
    """
    try:
        with Path(_OPEN.get()).open("a", encoding="utf-8") as stream:
            print(text, file=stream)
    except (OSError, LookupError):
        return False
    return True


def _peak_megabytes() -> float:
    """Return the peak resident memory of this process in megabytes.

    On Linux, ``ru_maxrss`` survives exec, and so is at least that of Snakemake. VmHWM starts anew.
    """
    with contextlib.suppress(OSError):
        if peak := re.search(rb"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_bytes()):
            return int(peak[1]) / 2**10
    largest = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return largest / (2**20 if sys.platform == "darwin" else 2**10)


def _cost(started: float, processor: float) -> str:
    """Describe the time since these readings of the wall and processor clocks, and the memory.

    An example is "2.5 s, with 2.1 s of processor time and at most 180 MB".
    """
    return (
        f"{time.perf_counter() - started:.1f} s, with {time.process_time() - processor:.1f} s "
        f"of processor time and at most {_peak_megabytes():.0f} MB"
    )


def _failure(message: str) -> SystemExit:
    """Write why the job failed to its log, and return the exception that ends its process.

    The message is also printed, unless it is in the log and the run will show it from there.
    """
    noted = note(_FAILED + message)
    return SystemExit(1 if noted and RELAYED in os.environ else f"stablesize: {message}")


@contextlib.contextmanager
def logged(log: Log) -> Iterator[None]:
    """Keep ``log`` for a job. An expected error ends the job with its message alone.

    A part of the job may have a log of its own, by a block within this one. The log's provenance,
    the digests of the job's parameters and inputs, goes into each JSON record written in the block.
    """
    started = time.perf_counter(), time.process_time()
    outer = _OPEN.set(log.path)
    CURRENT.set(log.provenance)
    # A short job mostly imports libraries, whose objects are no garbage and slow to look through.
    gc.set_threshold(300_000)
    try:
        note(log.heading)
        yield
        gc.freeze()
        note(f"done in {_cost(*started)}")
    except StablesizeError as error:
        raise _failure(str(error)) from None
    except MemoryError:
        raise _failure(OUT_OF_MEMORY) from None
    except KeyboardInterrupt:
        note("interrupted")
        raise SystemExit(INTERRUPTED) from None
    except Exception:
        raise _failure(traceback.format_exc().rstrip()) from None
    _OPEN.reset(outer)


def failure_in(log: str | Path) -> str | None:
    """Return the message with which a job ended, if it failed and could say why."""
    try:
        text = Path(log).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None
    _, failed, message = f"\n{text}".rpartition(f"\n{_FAILED}")
    return message.strip() if failed else None
