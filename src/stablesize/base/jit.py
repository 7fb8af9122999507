"""Kernels: functions that numba compiles when they are first called.

Loading numba takes a good part of a second, and compiling takes several. So numba is imported only
by that first call, and `for_work` lets Python interpret a kernel that has little to do.
"""

import os
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Python takes this many steps of a kernel in about the time that numba needs to load.
INTERPRETED_STEPS = 200_000
_notices: list[Callable[[], object]] = []


def on_first_compilation(notice: Callable[[], object]) -> None:
    """Call ``notice`` once, before the next kernel that is not in the cache is compiled."""
    _notices[:] = [notice]


def _give_notice() -> None:
    """Call the function that `on_first_compilation` was given, unless it has been called."""
    if _notices:
        _notices.pop()()


@cache
def _compiler() -> ModuleType:
    """Import the module that loads numba, let compiled code call a `_Kernel`, and return it."""
    from stablesize.base import compiler

    compiler.stand_in(_Kernel, lambda kernel: kernel.callee)
    compiler.before_compiling(_give_notice)
    return compiler


class _Kernel:
    """A function in its compiled and its interpreted form, each of which is made on first use."""

    def __init__(self, function: Callable[..., Any], **speedups: bool) -> None:
        update_wrapper(self, function)
        self._function = function
        self._speedups = speedups
        self.steps = 0  # of all the work that `for_work` has been told of

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._compiled(*arguments, **keywords)

    @cached_property
    def _compiled(self) -> Any:
        """The compiled form that Python calls, whose machine code is cached on disk."""
        return _compiler().for_python(self._function, self._speedups)

    @cached_property
    def callee(self) -> Any:
        """The dispatcher that numba calls when it meets this kernel in the code of another."""
        return _compiler().for_kernels(self._function, self._speedups)

    @cached_property
    def _interpreted(self) -> Callable[..., Any]:
        """A copy of the function in which the names of other kernels stand for their own copies."""
        code = self._function.__code__
        names = dict(self._function.__globals__)
        for name in code.co_names:
            if isinstance(names.get(name), _Kernel):
                names[name] = names[name]._interpreted
        return FunctionType(code, names, argdefs=self._function.__defaults__)

    def interpret(self, *arguments: Any) -> Any:
        """Run without numba. Arrays pass as memoryviews, and NumPy's numbers as Python's."""
        return self._interpreted(*map(_without_numpy, arguments))


def _without_numpy(argument: Any) -> Any:
    """Convert an array to a memoryview, and a NumPy scalar to a Python number.

    NumPy's scalars are slow, and arithmetic on a byte would overflow where numba widens it.
    """
    if not hasattr(argument, "ndim"):
        return argument
    return memoryview(argument) if argument.ndim else argument.item()


def for_work(function: Function, steps: int) -> Function:
    """Return the kernel ``function``, compiled or interpreted, for about ``steps`` of its loop.

    It is interpreted until its steps in this process add up to `INTERPRETED_STEPS`. To give the
    same results both ways, it must keep its integers within 64 bits, and use its arrays only as a
    memoryview allows: by length, by element, and by slices if they have one dimension.
    """
    chosen = cast(_Kernel, function)
    chosen.steps += steps
    # Without its compiler, numba would run the kernel on NumPy's scalars, which overflow.
    is_disabled = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
    is_interpreted = chosen.steps < INTERPRETED_STEPS or is_disabled
    return cast(Function, chosen.interpret if is_interpreted else chosen)


def jit(function: Function) -> Function:
    """Return ``function`` as a kernel, which is compiled on first use and cached on disk."""
    return cast(Function, _Kernel(function))


def kernel(function: Function) -> Function:
    """Return ``function`` as `jit` does, but to be compiled without reference counting.

    This is faster, but the function must not allocate any array.
    """
    return cast(Function, _Kernel(function, _nrt=False))


def inline(function: Function) -> Function:
    """Return a function of a few lines as a `kernel` that is merged into its compiled callers."""
    return cast(Function, _Kernel(function, _nrt=False, forceinline=True))
