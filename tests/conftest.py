import fcntl
import json
import os
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings
from running import ROOT, snakemake

from stablesize.base.messages import called_from
from stablesize.cli.main import main
from stablesize.inputs.options import ReadOptions
from stablesize.inputs.samples import read_sample
from stablesize.replication.engine.store import read_tables

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick-run", metavar="FOLDER", help="where `make quick` has just run")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Whatever needs a run of the whole workflow is slow."""
    for item in items:
        if "quick_run" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def quick_run(tmp_path_factory, pytestconfig):
    """A folder in which the quick workflow has run, once for all tests. Do not change it."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder = base / "quick"
    with (base / "quick.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "results/manifest.json").exists():
            folder.mkdir(exist_ok=True)
            if earlier := pytestconfig.getoption("--quick-run"):
                for name in ("results", ".snakemake"):
                    shutil.copytree(Path(earlier, name), folder / name, dirs_exist_ok=True)
            snakemake(folder)
    return folder


@pytest.fixture
def finished(quick_run, tmp_path):
    """A copy of the quick run, to change at will."""
    return shutil.copytree(quick_run, tmp_path / "copy")


@pytest.fixture(scope="session")
def quick_tables(quick_run):
    return read_tables(str(path) for path in quick_run.glob("results/*/*.csv"))


@pytest.fixture(scope="session")
def published():
    """The tables of the default run, as `make docs` recorded them. Do not change them."""
    with zipfile.ZipFile(ROOT / "tests/published_tables.zip") as archive:
        return {
            name.removesuffix(".csv"): pd.read_csv(archive.open(name)).copy()
            for name in archive.namelist()
        }


@pytest.fixture
def command(capsys):
    """Run the command line; returns (status, standard output or its JSON, standard error)."""

    def call(*words):
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in words and out else out, err

    return call


@pytest.fixture
def edit(tmp_path):
    """Edit a copy of the library; returns the environment that uses the copy."""
    library = shutil.copytree(ROOT / "src", tmp_path / "src")

    def call(name, old, new):
        path = library / "stablesize" / name
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))
        return {"PYTHONPATH": str(library)}

    return call


@pytest.fixture
def opened(tmp_path):
    """Read ``content`` as the command reads a file; returns the sample and the report."""

    def call(content, name="data", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with called_from("command"):
            return read_sample(str(path), ReadOptions(**options))

    return call
