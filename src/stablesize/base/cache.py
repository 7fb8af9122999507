"""Where work is kept between runs. Anything there may be deleted at any time."""

import os
import tempfile
from functools import cache
from pathlib import Path


@cache
def cache_folder(name: str) -> Path | None:
    """Return the folder ``name`` in the user's cache, or None if it cannot be written.

    The folder is stablesize/``name`` under $NUMBA_CACHE_DIR, or else $XDG_CACHE_HOME, or else
    ~/.cache. It is created if it is missing.
    """
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or home, "stablesize", name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
