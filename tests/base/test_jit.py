"""Kernels run, and are cached safely or not at all, under a numba whose private parts changed."""

import sys

import pytest
from running import run

from stablesize.models.yule import yule

# The name in argv[1] is replaced throughout numba's source as it loads, as a new release might do.
UNDER_ANOTHER_NUMBA = r"""
import re
import sys
from importlib.machinery import SourceFileLoader

name = re.compile(rf"\b{sys.argv[1]}\b")
as_released = SourceFileLoader.get_code

def get_code(loader, module):
    if module.startswith("numba."):
        source, count = name.subn(f"{sys.argv[1]}_renamed", loader.get_source(module))
        if count:
            print("renamed in", module)
            return compile(source, loader.path, "exec")
    return as_released(loader, module)

SourceFileLoader.get_code = get_code
from stablesize.models.yule import yule
print(yule(50, 1, 1).tolist())
"""


def printed(name, cache, **env):
    env |= {"NUMBA_CACHE_DIR": str(cache), "NUMBA_DEBUG_CACHE": "1"}
    output = run([sys.executable, "-c", UNDER_ANOTHER_NUMBA, name], env).stdout
    assert output.splitlines()[-1] == str(yule(50, 1, 1).tolist())
    return output


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "FunctionCache",
        "rtsys",
        "_cache",
        "_load_overload",
        "load_overload",
        "_nrt",
        "CPUTargetOptions",
    ],
)
def test_without_a_private_part_the_cache_still_works_in_our_folder(tmp_path, name):
    first = printed(name, tmp_path)
    assert "renamed in" in first and f"data saved to '{tmp_path}/stablesize/" in first
    second = printed(name, tmp_path)
    assert f"data loaded from '{tmp_path}/stablesize/" in second and "data saved" not in second


@pytest.mark.slow
@pytest.mark.parametrize("name", ["CACHE_DIR", "cache_path"])
def test_nothing_is_cached_unless_it_is_known_to_be_in_our_folder(tmp_path, name):
    output = printed(name, tmp_path)
    assert "renamed in" in output and "[cache]" not in output


def test_the_locked_numba_has_the_options_that_make_kernels_quick():
    """Without them all results are right, so no other test would notice the loss."""
    from stablesize.base.jit import _is_known_option

    assert _is_known_option("_nrt") and _is_known_option("forceinline")
    assert not _is_known_option("no_such_option")
