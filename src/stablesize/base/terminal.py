"""Standard output and standard error, when they cannot be written."""

import contextlib
import os
import sys
from typing import TextIO


def discard(stream: TextIO) -> None:
    """Redirect a broken ``stream`` to the null device.

    Otherwise Python would try again to write what the stream holds, as it exits.
    """
    with contextlib.suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def complain(message: str) -> None:
    """Write to standard error, if that is possible."""
    if sys.stderr is None:  # it is closed
        return
    try:
        print(message, file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)
