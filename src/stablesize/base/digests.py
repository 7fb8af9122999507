"""The checksums that name batches, seed runs and guard results."""

import hashlib
import json
from typing import Any


def sha256(data: bytes) -> str:
    """Return the SHA-256 of ``data`` in hexadecimal."""
    return hashlib.sha256(data).hexdigest()


def json_digest(value: Any) -> str:
    """Return the checksum of a value made of JSON's types, whatever the order of its keys."""
    return sha256(json.dumps(value, sort_keys=True).encode())
