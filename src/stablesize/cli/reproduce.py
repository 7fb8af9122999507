"""``stablesize reproduce``: the workflow, wherever the package is installed."""

import argparse
import os
import sys
from pathlib import Path

from stablesize.cli import common
from stablesize.errors import whole
from stablesize.fingerprint import PACKAGE


def workflow_root() -> Path:
    """The folder of the Snakefile: inside an installed wheel, or else the checkout."""
    bundled = PACKAGE / "bundled"
    return bundled if bundled.is_dir() else PACKAGE.parent.parent


def cores(text: str) -> str:
    """A number of cores, or "all"."""
    return text if text == "all" else str(whole("--cores", common.count(text), 1, 1e6))


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.epilog = "Targets and all other options go to Snakemake."
    add = parser.add_argument
    add("--preset", choices=("quick", "paper", "large"), default="paper", help="default: paper")
    add("--cores", "-c", type=cores, metavar="N", help="default: all")
    add("--configfile", action="append", default=[], metavar="F", help="laid over the preset")
    add("--profile", metavar="NAME", help="slurm, cluster-generic, or any profile of Snakemake's")
    add("--snakefile-path", action="store_true", help="print where the Snakefile is, and stop")


def run(arguments: argparse.Namespace) -> None:
    """Become Snakemake."""
    from stablesize.replication.config import read_yaml

    root, further = workflow_root(), list(arguments.further)
    if arguments.snakefile_path:
        print(root / "Snakefile")
        return
    configs = [root / f"config/{arguments.preset}.yaml"] if arguments.preset != "paper" else []
    configs += [Path(path).resolve() for path in arguments.configfile]
    for path in configs:
        read_yaml(path)  # for a plain message, if it is missing or no YAML
    options = ["--configfile", *map(str, configs)] if configs else []
    if arguments.profile:
        ours = root / "workflow/profiles" / arguments.profile
        own = Path(arguments.profile).exists() or not ours.is_dir()
        options += ["--profile", arguments.profile if own else str(ours)]
    if arguments.cores or not arguments.profile:
        options += ["--cores", arguments.cores or "all"]
    # --snakefile comes last, so that a target among the further options follows no list.
    command = [sys.executable, "-m", "snakemake", *options, "--snakefile", str(root / "Snakefile")]
    os.execv(sys.executable, [*command, *further])
