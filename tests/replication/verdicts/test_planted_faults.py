"""A fault planted in a copy of the library must stop the run, or fail a comparison."""

import math
import sys

import pytest
from running import run, snakemake

from stablesize.theory.one_step import corrected_mean_log


@pytest.mark.parametrize(
    ("module", "old", "new", "named"),
    [
        pytest.param(
            "models/network_kernel.py",
            "    return g.ends[end]\n",
            "    if uniform(g.random) < 0.2:\n"
            "        return below(g.random, len(g.degree))\n"
            "    return g.ends[end]\n",
            "C in networks/summary.csv",
            id="a fifth of the partners chosen uniformly",
        ),
        pytest.param(
            "models/urns.py",
            "self.process.shrink, self.process.exit)",
            "self.process.shrink, 1.1 * self.process.exit)",
            "in urns/summary.csv",
            id="an exit rate 10% too high",
        ),
    ],
)
def test_a_fault_in_a_simulator_stops_the_run(finished, edit, module, old, new, named):
    done = snakemake(finished, "checks", env=edit(module, old, new), check=False)
    assert done.returncode != 0 and named in done.stdout


def test_c_corr_has_the_value_of_its_formula():
    # At q = 1/2 the two entropies are ln 2 and 3/2 ln 2.
    assert corrected_mean_log(1, 0.3, 0.5) == pytest.approx(1 + 0.2 * math.log(2), rel=1e-12)
    assert corrected_mean_log(0.7, 0.5, 0.1) == pytest.approx(0.7 + 0.5 * 0.619 * 0.6931, rel=2e-4)


def test_the_full_correction_of_c_reaches_the_tables_and_fit(quick_tables, command, tmp_path):
    rows = quick_tables["urns/summary"]
    assert list(1 / rows.alpha_corrected) == pytest.approx(rows.C + 0.429 * rows.p1, rel=1e-3)
    (tmp_path / "a.txt").write_text("1\n1\n2\n8\n")
    found = command("fit", tmp_path / "a.txt", "--q", 0.5, "--resamples", 0, "--json")[1]
    assert 1 / found["inverse_C_corr"] == pytest.approx(4 / 3 * math.log(2))


@pytest.mark.slow
def test_half_of_the_correction_fails_that_test(edit):
    env = edit("theory/one_step.py", "mean_log + p1 *", "mean_log + p1 / 2 *")
    test = f"{__file__}::test_c_corr_has_the_value_of_its_formula"
    done = run([sys.executable, "-m", "pytest", "-p", "no:cacheprovider", test], env, check=False)
    assert "1 failed" in done.stdout
