"""When kernels are compiled, and that they run under a numba whose private parts changed."""

import contextlib
import os
import pty
import subprocess
import sys

import numpy as np
import pytest
from running import ROOT, run

from stablesize.base.jit import INTERPRETED_STEPS, for_work, inline, kernel
from stablesize.inference.fitting.power_law_kernel import power_alpha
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
        "no_cpython_wrapper",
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
    from stablesize.base.compiler import _is_known_option

    assert _is_known_option("_nrt") and _is_known_option("forceinline")
    assert _is_known_option("no_cpython_wrapper") and _is_known_option("no_cfunc_wrapper")
    assert not _is_known_option("no_such_option")


@inline
def _square(byte):
    return byte * byte


@kernel
def _sum_of_squares(text, total):
    for byte in text:
        total += _square(byte)
    return total


def test_a_kernel_is_interpreted_until_its_work_adds_up():
    half = INTERPRETED_STEPS // 2
    interpreted = for_work(_sum_of_squares, half)
    assert interpreted is not _sum_of_squares
    assert interpreted(np.array([200, 100], np.uint8), np.uint8(1)) == 50_001
    assert for_work(_sum_of_squares, half) is _sum_of_squares
    assert for_work(_sum_of_squares, 1) is _sum_of_squares


@pytest.mark.parametrize("xmin", [1.0, 2.0, 30.0, 1e6, 1e15])
def test_the_exponent_is_the_same_to_the_last_digit_either_way(xmin):
    """Or else a seeded bootstrap would depend on what the process had fitted before."""
    for excess_log in np.geomspace(1e-18, 100, 200):
        assert power_alpha.interpret(excess_log, xmin) == power_alpha(excess_log, xmin)


def test_a_small_file_is_read_and_fitted_without_numba():
    code = (
        "import sys, stablesize; sizes = stablesize.read(sys.argv[1]);"
        "stablesize.fit(sizes).goodness_of_fit(20); stablesize.fit(sizes, law='power');"
        "assert 'numba' not in sys.modules"
    )
    run([sys.executable, "-c", code, ROOT / "examples/firms.csv"])


def _on_a_terminal(command, env):
    """What ``command`` writes to standard error if that is a terminal."""
    reader, terminal = pty.openpty()
    subprocess.run(command, stderr=terminal, stdout=subprocess.DEVNULL, env=env, check=True)
    os.close(terminal)
    with os.fdopen(reader, "rb", buffering=0) as stream, contextlib.suppress(OSError):
        return stream.read(4096).decode()
    return ""  # Linux raises an error if a closed terminal has nothing to read


def test_a_command_that_compiles_says_so_once_and_only_on_a_terminal(tmp_path):
    command = [sys.executable, "-m", "stablesize", "predict", "--mean", "10", "--turnover", "0.1"]
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "terminal")}
    assert _on_a_terminal(command, env).count("compiling") == 1
    assert _on_a_terminal(command, env) == ""
    assert "compiling" not in run(command, {"NUMBA_CACHE_DIR": str(tmp_path / "pipe")}).stdout
