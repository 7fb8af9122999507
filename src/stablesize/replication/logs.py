"""How a job of the workflow reports its end."""

import contextlib
import gc
import sys
import time
import traceback
from collections.abc import Iterator
from pathlib import Path

from stablesize.errors import StablesizeError


def note(log: str, text: str) -> None:
    """Add a line to ``log``. A log that cannot be written is no reason to lose a result."""
    with contextlib.suppress(OSError), Path(log).open("a", encoding="utf-8") as stream:
        print(text, file=stream)


@contextlib.contextmanager
def logged(log: str) -> Iterator[None]:
    """Record the outcome in ``log``. An expected error ends the job with its message alone."""
    started = time.perf_counter()
    # A short job mostly imports libraries, whose objects are no garbage and slow to look through.
    gc.set_threshold(300_000)
    try:
        yield
    except StablesizeError as error:
        note(log, f"stablesize: {error}")
        sys.exit(f"stablesize: {error}")
    except Exception:
        note(log, traceback.format_exc())
        raise
    gc.freeze()
    note(log, f"done in {time.perf_counter() - started:.1f} s")
