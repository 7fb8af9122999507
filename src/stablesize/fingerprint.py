"""Content hashes of this package's code, which tell what is stale after an edit."""

import hashlib
import re
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent
_IMPORT = re.compile(r"^\s*from (stablesize[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def _source(module: str) -> Path:
    return PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")


@cache
def _imports(module: str) -> frozenset[str]:
    """The modules of this package that ``module`` names in a ``from … import``."""
    found = set()
    for parent, names in _IMPORT.findall(_source(module).read_text(encoding="utf-8")):
        found |= {parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names))}
    return frozenset(name for name in found if name != "stablesize" and _source(name).is_file())


def dependencies(*modules: str) -> list[str]:
    """``modules`` and all of the package that they import, directly or not."""
    seen: set[str] = set()
    pending = set(modules)
    while pending:
        seen |= pending
        pending = {name for module in pending for name in _imports(module)} - seen
    return sorted(seen)


def _digest(files: list[Path]) -> str:
    digest = hashlib.sha256()
    for file in files:
        digest.update(hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()[:16]


@cache
def code_hash(*modules: str) -> str:
    """A hash that changes with any edit to the `dependencies` of ``modules``."""
    return _digest([_source(name) for name in dependencies(*modules)])


def package_hash() -> str:
    """A hash of the whole library, the same in a checkout and in an installed wheel."""
    files = sorted(PACKAGE.rglob("*.py"))
    return _digest([file for file in files if PACKAGE / "bundled" not in file.parents])
