"""The package outside its checkout. It borrows this environment's dependencies, and no network."""

import random
import re
import shutil
import sys
import time
from pathlib import Path

import pytest
import yaml
from running import QUICK, ROOT, killed_afterwards, run, wait_until

pytestmark = pytest.mark.slow
SIMULATED = "*/simulations/*.json"
PIP = [
    sys.executable,
    "-m",
    "pip",
    "install",
    "--quiet",
    "--no-deps",
    "--no-build-isolation",
    "--no-index",
]


def contents(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A read-only installation from a wheel, and the environment that uses it."""
    base = tmp_path_factory.mktemp("wheel")
    run(
        [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", base],
        cwd=ROOT,
    )
    site = base / "site packages"
    run([*PIP, "--target", site, next(base.glob("*.whl"))])
    run(["chmod", "-R", "a-w", site])
    before = contents(site)
    yield {"PYTHONPATH": str(site)}
    assert contents(site) == before  # root may write anywhere, so look as well
    run(["chmod", "-R", "u+w", site])


def stablesize(*words):
    return [sys.executable, "-m", "stablesize", *words]


def test_a_run_from_a_wheel_on_one_core_that_is_killed_thrice_ends_in_the_same_bytes(
    installed, quick_run, tmp_path, command
):
    folder = tmp_path / "my replication"
    folder.mkdir()
    reproduce = stablesize("reproduce", "--preset", "quick", "--cores", "1")

    def simulations():
        """The records of the simulations."""
        return {path: path.stat().st_mtime_ns for path in folder.glob(f"results/{SIMULATED}")}

    pause, early = random.Random(1), {}
    for pattern, least in ((SIMULATED, 6), ("*/batches/*.json", 25), ("notebooks/*", 1)):
        with killed_afterwards(reproduce, installed, cwd=folder):
            wait_until(lambda p=pattern, n=least: len(list(folder.glob(f"results/{p}"))) >= n)
            time.sleep(pause.random())
        # The job that wrote the newest one was perhaps not finished, and is then run again.
        newest = max(simulations(), key=simulations().get)
        early = early or {p: at for p, at in simulations().items() if p.parent != newest.parent}
    assert "site packages" in run(reproduce, installed, cwd=folder).stdout
    assert early and early.items() <= simulations().items()
    assert command("verify", "--bytes", quick_run, folder / "results")[0] == 0


def test_reproduce_passes_options_on(installed, tmp_path):
    (tmp_path / "mine.yaml").write_text("one_step: {sizes: [3]}")
    words = ("reproduce", "one_step", "--configfile", "mine.yaml", "--directory", "else where")
    run(stablesize(*words), installed, cwd=tmp_path)
    assert (
        (tmp_path / "else where/results/one_step/entropy.csv")
        .read_text()
        .splitlines()[1]
        .startswith("3,")
    )


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_installation_from_git(tmp_path):
    ignored = shutil.ignore_patterns(".*", "results", "__pycache__")
    repository = shutil.copytree(ROOT, tmp_path / "repository", ignore=ignored)
    git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "test"]):
        run([*git, *words])
    run([*PIP, "--target", tmp_path / "site", f"git+{repository.as_uri()}"])
    shutil.rmtree(repository)
    run(stablesize("reproduce", "fig2"), {"PYTHONPATH": str(tmp_path / "site")}, cwd=tmp_path)
    assert (tmp_path / "results/figures/fig2.pdf").exists()


def test_another_workflow_imports_it_as_a_module(installed, quick_run, tmp_path, command):
    manual = (ROOT / "docs/installation.md").read_text()
    (tmp_path / "Snakefile").write_text(re.search(r"```snakemake\n(.*?)```", manual, re.DOTALL)[1])
    (tmp_path / "mine.yaml").write_text(
        yaml.safe_dump({"stablesize": yaml.safe_load(QUICK.read_text())})
    )
    snakemake = [sys.executable, "-m", "snakemake", "--cores", "2", "--configfile", "mine.yaml"]
    run(snakemake, installed, cwd=tmp_path)
    assert command("verify", "--bytes", quick_run, tmp_path / "replication/results")[0] == 0
    assert not (tmp_path / "results").exists()

    next(tmp_path.glob("replication/results/noise/batches/*.json")).unlink()
    plan = run([*snakemake, "--dry-run", "--quiet", "rules"], installed, cwd=tmp_path).stdout
    assert re.search(r"^stablesize_noise_batch +1$", plan, re.MULTILINE)


def test_python_itself_in_a_folder_with_spaces(tmp_path):
    prefix = tmp_path / "my environment"
    prefix.symlink_to(sys.prefix)
    python = prefix / Path(sys.executable).relative_to(sys.prefix)
    run([python, "-m", "stablesize", "reproduce", "one_step"], cwd=tmp_path)
    assert (tmp_path / "results/one_step/entropy.csv").exists()
