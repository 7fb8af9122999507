"""Writing files so that each is either complete or untouched."""

import contextlib
import json
import math
import os
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from stablesize.base.errors import StablesizeError


@contextlib.contextmanager
def replacing(path: str | Path) -> Iterator[IO[bytes]]:
    """Open a hidden file that takes the place of ``path`` once it is complete and on disk.

    The block writes to the stream that is yielded. If it fails, ``path`` stays as it was. An
    `OSError` is raised again as a `StablesizeError`.
    """
    path = Path(path)
    target = path.resolve()
    draft = target.with_name(f".{target.name[:100]}.{uuid.uuid4().hex[:8]}.part")
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            with path.open("wb") as stream:
                yield stream
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        raise StablesizeError(
            f"cannot write {path}: {error.strerror or error}", "cannot_write"
        ) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_text(path: str | Path, text: str) -> None:
    """Replace ``path`` with ``text`` in UTF-8."""
    with replacing(path) as stream:
        stream.write(text.encode())


def plain(value: Any) -> Any:
    """Convert ``value`` to JSON's types. JSON has no NaN or infinity, so they become None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_json(value: Any, indent: int | None = 2) -> str:
    """Return ``value`` as strict JSON, with a final newline."""
    return json.dumps(plain(value), indent=indent, ensure_ascii=False) + "\n"
