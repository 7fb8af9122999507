"""Hashes of what this package's code does, which tell what is stale after an edit.

They are taken from syntax trees, so comments, docstrings, layout and the version of Python do not
count. The *outline* of a module is that hash together with its import statements. The workflow
reruns a job when the hash of its code changes, and compiled code is cached under such a hash. The
*top package* is ``stablesize`` itself, whose ``__init__.py`` imports each public name on first use.
"""

import ast
import contextlib
import hashlib
import json
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

from stablesize.base.cache import cache_folder

PACKAGE = Path(__file__).parent.parent
_ROOT = PACKAGE.name
# An outline depends on this file, and on whether this version of Python can parse the source.
_METHOD = hashlib.sha256(sys.version.encode() + Path(__file__).read_bytes()).hexdigest()[:16]


@cache
def _sources() -> dict[str, Path]:
    """Return the file of each module, by its dotted name.

    The folder ``bundled``, which holds the workflow in an installed wheel, is left out.
    """
    paths = (path.relative_to(PACKAGE.parent) for path in PACKAGE.rglob("*.py"))
    return {
        ".".join(path.with_suffix("").parts).removesuffix(".__init__"): PACKAGE.parent / path
        for path in paths
        if path.parts[1] != "bundled" and not any(part.startswith(".") for part in path.parts)
    }


def _is_docstring(node: ast.AST) -> bool:
    """Return whether ``node`` is a statement that consists only of a string."""
    return isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str)


def _may_import(node: ast.AST) -> bool:
    """Return whether ``node`` is an import statement, or a call that imports a module."""
    if isinstance(node, ast.Call):
        called = getattr(node.func, "attr", getattr(node.func, "id", None))
        return called in ("import_module", "__import__")
    return isinstance(node, ast.Import | ast.ImportFrom)


def _dump(node: object) -> str:
    """Return a syntax tree as text, without the empty fields that vary with Python's version."""
    if isinstance(node, list):
        return f"[{','.join(map(_dump, node))}]"
    if not isinstance(node, ast.AST):
        return ascii(node)
    fields = [(name, value) for name, value in ast.iter_fields(node) if value not in (None, [])]
    return f"{type(node).__name__}({','.join(f'{name}={_dump(value)}' for name, value in fields)})"


def _outline(source: bytes) -> tuple[str, str]:
    """Return the hash of the syntax tree of ``source``, and its imports as Python code."""
    try:
        tree = ast.parse(source)
    except SyntaxError:  # the job that imports it will say where
        return hashlib.sha256(source).hexdigest(), ""
    imports = []
    for node in ast.walk(tree):
        if _may_import(node):
            imports.append(ast.unparse(node))
        elif isinstance(body := getattr(node, "body", None), list):
            body[:] = [statement for statement in body if not _is_docstring(statement)]
    return hashlib.sha256(_dump(tree).encode()).hexdigest(), "\n".join(imports)


def _cached_outline(source: bytes) -> tuple[str, str]:
    """Return the `_outline` of ``source`` from a cache on disk. Parsing would slow every start."""
    folder = cache_folder(f"outlines-{_METHOD}")
    if folder is None:
        return _outline(source)
    entry = folder / hashlib.sha256(source).hexdigest()
    try:
        digest, imports = json.loads(entry.read_bytes())
    except (OSError, ValueError, TypeError):  # it is missing or incomplete
        digest, imports = _outline(source)
        with contextlib.suppress(OSError):
            entry.write_text(json.dumps([digest, imports]))
    return digest, imports


@cache
def _parsed(module: str) -> tuple[bytes, list[ast.expr | ast.stmt]]:
    """Return the hash of ``module``, and those of its nodes that may import something."""
    digest, imports = _cached_outline(_sources()[module].read_bytes())
    statements = ast.parse(imports).body
    nodes = [each.value if isinstance(each, ast.Expr) else each for each in statements]
    return bytes.fromhex(digest), nodes


def _absolute(name: str, module: str) -> str:
    """Return the absolute name of what ``module`` imports as ``name``, such as ``..base``."""
    is_package = _sources()[module].stem == "__init__"
    return resolve_name(name, module if is_package else module.rpartition(".")[0])


def _source_module(node: ast.ImportFrom, module: str) -> str:
    """Return the absolute name of x in a statement ``from x import y`` of ``module``."""
    return _absolute("." * node.level + (node.module or ""), module)


def _defining_modules(exports: Iterable[str]) -> list[str]:
    """Return the modules that define these public names of the top package. "*" stands for all."""
    statements = (node for node in _parsed(_ROOT)[1] if isinstance(node, ast.ImportFrom))
    modules = {
        a.asname or a.name: _source_module(node, _ROOT) for node in statements for a in node.names
    }
    return [module for name, module in modules.items() if name in exports or "*" in exports]


def _imported_by_call(node: ast.Call, module: str) -> Iterator[str]:
    """Yield the modules that a call of ``import_module`` or ``__import__`` may load.

    The name must be written out. For ``f"stablesize.cli.{name}"``, all modules with that prefix
    count.
    """
    arguments = [*node.args, *(keyword.value for keyword in node.keywords)]
    match arguments:
        case [ast.Constant(str(name)), ast.Constant(str(package))]:
            yield resolve_name(name, package)
        case [ast.Constant(str(name)), *_]:
            yield _absolute(name, module)
        case [ast.JoinedStr([ast.Constant(str(start)), *_]), *_]:
            yield from (name for name in _sources() if name.startswith(_absolute(start, module)))


def _imported(node: ast.AST, module: str) -> Iterator[str]:
    """Yield the dotted names that ``node`` may load. Not all are modules of this package.

    A statement that binds the name of the top package gives access to all its public names, so the
    modules that define them count too.
    """
    if isinstance(node, ast.ImportFrom):
        source, names = _source_module(node, module), [alias.name for alias in node.names]
        yield from (f"{source}.{name}" for name in names)
        if source == _ROOT:
            yield from _defining_modules(names)
    elif isinstance(node, ast.Import):
        for alias in node.names:
            bound = alias.name if alias.asname else alias.name.partition(".")[0]
            yield alias.name
            if bound == _ROOT:
                yield from _defining_modules(["*"])
    elif isinstance(node, ast.Call):
        for name in _imported_by_call(node, module):
            yield name
            if name == _ROOT:
                yield from _defining_modules(["*"])


def _with_parents(names: Iterable[str]) -> set[str]:
    """Return the modules of this package that run when ``names`` are imported.

    Importing a.b.c runs a and a.b too. A name that is not one of our modules is dropped.
    """
    chains = (name.rsplit(".", up)[0] for name in names for up in range(name.count(".") + 1))
    return set(chains) & _sources().keys()


@cache
def _imports(module: str) -> set[str]:
    """Return the modules of this package that ``module`` imports directly.

    The top package counts as importing nothing, or every module would depend on all its public
    names.
    """
    nodes = [] if module == _ROOT else _parsed(module)[1]
    return _with_parents(name for node in nodes for name in _imported(node, module))


def dependencies(*modules: str) -> list[str]:
    """Return ``modules`` and all modules of the package that they import, directly or not."""
    seen: set[str] = set()
    pending = {*modules, *_with_parents(modules)}
    while pending:
        seen |= pending
        pending = {name for module in pending for name in _imports(module)} - seen
    return sorted(seen)


def _digest(modules: Iterable[str]) -> str:
    """Return 16 hexadecimal digits of a hash of the code of ``modules``, in the given order."""
    return hashlib.sha256(b"".join(_parsed(module)[0] for module in modules)).hexdigest()[:16]


@cache
def code_hash(*modules: str) -> str:
    """Return a hash that changes with the code of any of the `dependencies` of ``modules``.

    The top package is left out, as it holds only the version and the list of public names.
    """
    return _digest(module for module in dependencies(*modules) if module != _ROOT)


@cache
def script_hash(path: Path) -> str:
    """Return a hash of the code in a file outside the package, without what that code imports."""
    return _cached_outline(path.read_bytes())[0][:16]


def package_hash() -> str:
    """Return a hash of the whole library, the same in a checkout and in an installed wheel."""
    return _digest(sorted(_sources()))
