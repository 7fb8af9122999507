"""Compilation with numba, cached where an edit or a read-only install cannot hurt.

A *kernel* is a function that numba compiles. A *dispatcher* is the object that `numba.njit` makes
of it, which compiles or loads the machine code for each signature (the types of the arguments).

numba's own cache sits beside the source and misses edits to a callee in another file. Here the
folder is named after the hash of all the code that a kernel can reach, and after the processor,
since the nodes of a cluster may differ and share a home.

Private parts of numba make the kernels quicker, and the cache tolerant of faults. None of them is
needed: each is tried where it is used, and numba's public behaviour takes over if it is missing or
changed.
"""

import contextlib
import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core import event
from numba.extending import typeof_impl

from stablesize.base.cache import cache_folder
from stablesize.base.fingerprint import code_hash

Function = Callable[..., Any]


class _FaultTolerantCache:
    """numba's cache of one function, but a full disk or a damaged entry costs only a compilation.

    It passes numba's arguments on as they come, and leaves all other methods to the wrapped cache.
    """

    def __init__(self, wrapped: Any) -> None:
        self._wrapped = wrapped

    def __getattr__(self, name: str) -> Any:
        return getattr(self._wrapped, name)

    def _load_quickly(self, signature: Any, target_context: Any) -> Any:
        """Load machine code with numba's runtime alone, without importing its whole compiler."""
        from numba.core.runtime import rtsys

        rtsys.initialize(target_context)
        return self._wrapped._load_overload(signature, target_context)

    def load_overload(self, *arguments: Any, **keywords: Any) -> Any:
        """Return the machine code for a signature, or None if it has to be compiled."""
        with contextlib.suppress(Exception):  # the private parts may have changed in any way
            return self._load_quickly(*arguments, **keywords)
        with contextlib.suppress(Exception):  # a damaged entry can raise anything while it is read
            return self._wrapped.load_overload(*arguments, **keywords)
        with contextlib.suppress(OSError, AttributeError):
            self._wrapped.flush()  # so that the damaged entry is written anew
        return None

    def save_overload(self, *arguments: Any, **keywords: Any) -> None:
        """Write the machine code to the cache, and ignore a failure of the disk."""
        with contextlib.suppress(OSError):
            self._wrapped.save_overload(*arguments, **keywords)


@cache
def _cache_folder(module: str) -> Path | None:
    """Return a writable folder for the kernels of ``module``, or None if there is none."""
    key = (code_hash(module), numba.__version__, sys.version, binding.get_host_cpu_name())
    name = hashlib.sha256(repr((key, binding.get_host_cpu_features())).encode()).hexdigest()[:16]
    return cache_folder(name)


def _is_known_option(name: str) -> bool:
    """Return whether this version of numba has the compiler option ``name``.

    numba itself would refuse an unknown option only when the function is first called.
    """
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return False
    return hasattr(CPUTargetOptions, name)


def _with_cache(function: Function, folder: Path, options: dict[str, Any]) -> Any:
    """Return numba's dispatcher for ``function``, cached in ``folder``, or None if that fails.

    A cache in any other folder would miss edits, and so is worse than none.
    """
    config: Any = numba.config
    users_folder = getattr(config, "CACHE_DIR", "")
    config.CACHE_DIR = str(folder)
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
        used_folder = Path(dispatcher.stats.cache_path)
    except (AttributeError, RuntimeError):  # numba does not say where it caches, or finds no place
        return None
    finally:
        config.CACHE_DIR = users_folder
    if not used_folder.resolve().is_relative_to(folder.resolve()):
        return None
    if hasattr(dispatcher, "_cache"):
        dispatcher._cache = _FaultTolerantCache(dispatcher._cache)
    return dispatcher


def _options(speedups: dict[str, bool]) -> dict[str, Any]:
    """Return the options for `numba.njit`, with those of the ``speedups`` that numba knows.

    The ``speedups`` are private options of numba that change no result. Under the error model
    "numpy", a division by zero raises no exception.
    """
    speedups = speedups | {"no_cfunc_wrapper": True}  # no kernel is passed to another as a value
    known = {name: value for name, value in speedups.items() if _is_known_option(name)}
    return {"error_model": "numpy", **known}


def for_python(function: Function, speedups: dict[str, bool]) -> Any:
    """Return numba's dispatcher for calls of ``function`` from Python.

    It caches the machine code on disk if it can, and otherwise compiles anew in each process.
    """
    folder = _cache_folder(function.__module__)
    dispatcher = None
    if folder is not None:
        dispatcher = _with_cache(function, folder, _options(speedups))
    if dispatcher is None:
        dispatcher = numba.njit(**_options(speedups))(function)
    return dispatcher


def for_kernels(function: Function, speedups: dict[str, bool]) -> Any:
    """Return numba's dispatcher for calls of ``function`` from kernels. Python must not call it.

    Its code is kept as part of its callers. So it needs no cache, and no wrapper to convert
    Python's objects, which can take longer to compile than the function itself.
    """
    return numba.njit(**_options(speedups | {"no_cpython_wrapper": True}))(function)


def stand_in(kind: type, dispatcher_of: Callable[[Any], Any]) -> None:
    """Let compiled code call an object of this ``kind`` as if it were its dispatcher."""
    typeof_impl.register(kind, lambda value, context: typeof_impl(dispatcher_of(value), context))


def before_compiling(action: Callable[[], object]) -> None:
    """Call ``action`` whenever numba starts on a function that it did not find in the cache."""

    class Listener(event.Listener):
        def on_start(self, _event: object) -> None:
            action()

        def on_end(self, _event: object) -> None:
            pass

    event.register("numba:compile", Listener())
