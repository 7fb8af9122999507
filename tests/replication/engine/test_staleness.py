"""Only what is stale reruns."""

import os
import re
import shutil
import sys

import pytest
from running import QUICK, ROOT, planned, run, snakemake

from stablesize.base.fingerprint import script_hash
from stablesize.replication.catalogue import FIGURES

ENDING = {"run_notebook", "article", "manifest"}
CASES = {"case_I", "case_II", "case_III"}
SWEEPS = {"urns", "q_sweep", "scaling", "off_grid"}
SWEEPS |= {"networks", "network_scaling", "network_variants"}


def simulations(jobs):
    return {
        name.removesuffix("_batch"): count
        for name, count in jobs.items()
        if name.endswith("_batch")
    }


def test_a_second_run_has_nothing_to_do(finished):
    assert planned(finished) == {}


def test_comments_docstrings_and_layout_rerun_nothing(finished, edit):
    edit("base/errors.py", "The one error", "The only error")
    edit("base/errors.py", "Bad input or", "Wrong input or")
    env = edit(
        "base/errors.py", "    return int(value)", "    # a remark\n\n    return int((value))"
    )
    assert planned(finished, env=env) == {}


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "from stablesize import maximum_entropy",
        "from stablesize import maximum_entropy as solve, StablesizeError",
        "from stablesize import *",
        "import stablesize",
        "import os, stablesize as s",
        "import stablesize.theory.maxent",
        "import stablesize.theory.maxent as m",
        "from stablesize.theory import maxent",
        "from stablesize.theory import (support,  # ) a remark\n    maxent)",
        "from ..theory.maxent import solve_for_sizes",
        "from .. import maximum_entropy",
        "if True: from stablesize.theory.cutoff import solve_cutoff",
        "import importlib; importlib.import_module('stablesize.theory.maxent')",
        "from importlib import import_module; import_module('.maxent', 'stablesize.theory')",
        "def load(name): return __import__(f'stablesize.theory.{name}')",
    ],
)
def test_every_form_of_import_is_followed(edit, line):
    def gas_hash(env):
        code = (
            "from stablesize.base.fingerprint import *; print(code_hash('stablesize.models.gas'))"
        )
        return run([sys.executable, "-c", code], env).stdout

    alone = gas_hash(edit("models/gas.py", "import numpy as np", "import numpy as np"))
    assert gas_hash(edit("theory/maxent.py", "1e-12", "1e-11")) == alone
    before = gas_hash(edit("models/gas.py", "import numpy as np", f"import numpy as np\n{line}"))
    assert gas_hash(edit("theory/maxent.py", "1e-11", "1e-10")) != before


def test_the_hash_of_code_is_that_of_other_versions_of_python(tmp_path):
    """The same hash came out under Python 3.11, 3.12 and 3.14."""
    source = "def f(x, *, y=None):\n    return [f'{x!r:>{y}} é', lambda: ...]\nclass A: pass\n"
    (tmp_path / "script.py").write_text(source, encoding="utf-8")
    assert script_hash(tmp_path / "script.py") == "05eaf279e55d455e"


def test_a_damaged_outline_in_the_cache_changes_no_hash(tmp_path):
    code = "from stablesize.base.fingerprint import *; print(code_hash('stablesize.models.gas'))"
    command, env = [sys.executable, "-c", code], {"NUMBA_CACHE_DIR": str(tmp_path)}
    fresh = run(command, env).stdout
    entries = list(tmp_path.glob("stablesize/outlines-*/*"))
    assert len(entries) > 1 and run(command, env).stdout == fresh
    for length, entry in enumerate(entries):
        entry.write_bytes(entry.read_bytes()[: 20 * length][:-1])
    assert run(command, env).stdout == fresh


def test_editing_a_caption_or_reordering_a_grid_is_noticed(finished, edit):
    points = [{"mean": 10, "turnover": 0}, {"mean": 10, "turnover": 0.1}]
    jobs = planned(finished, changes={"growth": {"points": points}})
    assert jobs.keys() >= {"growth", "fig4"} and not simulations(jobs)
    env = edit("replication/experiments/growth/fig4.rst", "Growth rates", "Rates")
    assert planned(finished, env=env).keys() == {"fig4", *ENDING}


def test_editing_a_plot_reruns_no_simulation(finished, edit):
    env = edit("replication/experiments/growth/figures.py", "aggregate density", "density")
    assert planned(finished, env=env).keys() == {"fig4", *ENDING}
    edit("plotting/overlay.py", 'markersize": 4', 'markersize": 5')
    jobs = planned(finished, env=edit("plotting/style.py", "8.5", "9"))
    # The real panels are judged by `stablesize.panel`, whose result can draw itself.
    assert jobs.keys() == {*FIGURES, "judge_panels", "real_growth", *ENDING}


def test_editing_the_analysis_or_the_verdicts_reruns_no_sweep(finished, edit):
    edit("theory/maxent.py", "no distribution on these", "no law on these")
    edit("inference/runs/curve_fit.py", "_MIN_BINS = 4", "_MIN_BINS = 5")
    edit("inference/runs/snapshots.py", "n == 1", "n < 2")
    edit("replication/engine/store.py", ".12g", ".13g")
    edit("replication/experiments/run_tables.py", "relaxation burn_in", "burn_in relaxation")
    env = edit("replication/verdicts/checks.py", "TOLERATED_ERRORS = 6", "TOLERATED_ERRORS = 7")
    jobs = planned(finished, env=env)
    assert jobs.keys() >= {*SWEEPS, "case_I", "checks"} and not simulations(jobs).keys() & SWEEPS
    jobs = planned(finished, changes={"tail_from": 12})
    assert jobs.keys() >= SWEEPS and simulations(jobs).keys() == {"yule"}


def test_editing_the_readers_or_the_public_names_reruns_no_experiment(finished, edit):
    edit("inputs/limits.py", "FILE_BYTES = 2**30", "FILE_BYTES = 2**31")
    edit("inputs/options.py", "@dataclass(frozen=True)", "@dataclass(frozen=True, eq=True)")
    env = edit("__init__.py", '"1.0.0"', '"9.0.0"')
    assert planned(finished, env=env).keys() <= ENDING


def test_editing_a_simulator_reruns_its_experiments(finished, edit):
    assert simulations(
        planned(finished, env=edit("models/gas.py", "[1.0, -1.0]", "[-1.0, 1.0]"))
    ).keys() == {"gas"}
    jobs = planned(finished, env=edit("models/urn_kernel.py", "_FEW_LEFT = 10", "_FEW_LEFT = 12"))
    assert simulations(jobs).keys() >= {"urns", "q_sweep", "scaling", "growth"}
    assert not simulations(jobs).keys() & {"networks", "yule", "noise", "recursion", "exact"}


@pytest.mark.slow
def test_an_edit_to_a_callee_in_another_file_is_compiled_anew(edit):
    code = "from stablesize.models.yule import yule; print(yule(50, 1, 1).max())"
    before = run([sys.executable, "-c", code]).stdout
    env = edit("models/draws.py", "int(uniform(state) * n)", "0")
    assert before != run([sys.executable, "-c", code], env).stdout == "51\n"


def test_a_new_grid_point_leaves_the_numbers_of_its_neighbours(finished):
    changes, summary = {"urns": {"means": [2, 4, 10]}}, finished / "results/urns/summary.csv"
    jobs = planned(finished, changes=changes)
    assert simulations(jobs) == {"urns": 3} and jobs.keys() & FIGURES.keys() == {
        "fig1",
        "fig3",
        "fig_finite",
        "fig_headline",
        "fig_readings",
    }
    before = set(summary.read_text().splitlines())
    snakemake(finished, "urns", changes=changes)
    assert before < set(summary.read_text().splitlines())


def test_switching_configs_never_mixes_results(quick_run, finished, command):
    summary = finished / "results/gas/summary.csv"
    quick = summary.read_text()
    snakemake(finished, "fig_gas", preset=None)
    assert summary.read_text().splitlines()[1].startswith("50000,") and summary.read_text() != quick
    assert command("verify", finished)[0] == 1
    assert simulations(planned(finished)) == {}  # the quick batch is still there
    snakemake(finished)
    assert command("verify", "--bytes", quick_run, finished)[0] == 0


@pytest.fixture
def clone(quick_run, tmp_path):
    """A fresh clone, with the results of a run elsewhere and without that run's .snakemake/."""
    for name in ("src", "config", "workflow", "notebooks", "envs", "profiles"):
        shutil.copytree(ROOT / name, tmp_path / name, copy_function=shutil.copyfile)
    shutil.copy(ROOT / "Snakefile", tmp_path)
    shutil.copytree(quick_run / "results", tmp_path / "results")

    def rules_run(*words):
        """A real run in that clone. Returns the rules whose jobs it ran."""
        command = [sys.executable, "-m", "snakemake", *words, "--configfile", QUICK, "--cores", "2"]
        text = run(command, {"PYTHONPATH": str(tmp_path / "src")}, cwd=tmp_path).stdout
        return set(re.findall(r"^ *(?:local)?rule (\w+):", text, re.MULTILINE)) - {"all"}

    return rules_run


def test_moved_results_are_used_as_they_are(clone, quick_run, tmp_path, command):
    assert clone() == {"explorer", *ENDING}  # the pages have no record that vouches for them
    assert command("verify", "--bytes", quick_run, tmp_path)[0] == 0
    for folder in tmp_path.glob("results/*/simulations"):
        shutil.rmtree(folder)
    (tmp_path / "results/figures/fig1.pdf").unlink()
    assert clone("fig1") == {"fig1"}
    with (tmp_path / "src/stablesize/models/urn_kernel.py").open("a") as simulator:
        simulator.write("EDITED = True\n")
    assert clone("fig1", "--dry-run") == {"urns_batch", "urns", "fig1", *CASES}


def test_results_that_lost_their_dates_are_not_simulated_again(clone, tmp_path):
    for path in tmp_path.glob("results/*/simulations/*"):
        os.utime(path)
    assert clone("case_II") == {"case_II"}


@pytest.mark.parametrize(
    ("name", "old", "new", "target", "rerun"),
    [
        ("src/stablesize/plotting/style.py", "8.5", "9", "fig3", {"fig3"}),
        ("workflow/scripts/collect.py", "[-1]", "[-2 + 1]", "gas", {"gas"}),
        (
            "src/stablesize/models/urns.py",
            "import math",
            "import math, os",
            "case_II",
            {"urns_batch", "case_II"},
        ),
    ],
)
def test_a_moved_result_that_is_stale_is_made_again(clone, tmp_path, name, old, new, target, rerun):
    text = (tmp_path / name).read_text()
    assert old in text
    (tmp_path / name).write_text(text.replace(old, new))
    assert clone(target) == rerun
