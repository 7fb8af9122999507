"""``stablesize reproduce``: the workflow, wherever the package is installed.

The command runs Snakemake on the Snakefile of the replication. A *preset* is one of three sizes of
the study, of which "paper" is the default config. A *profile* is a folder with settings for
Snakemake, as for a cluster. Below, ``own`` has our parsed options, and ``settings`` has
Snakemake's.
"""

import argparse
import logging
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from stablesize.base.digests import json_digest
from stablesize.base.errors import INTERRUPTED, StablesizeError, integer_in_range
from stablesize.base.writing import to_json, write_text
from stablesize.cli import common
from stablesize.cli.snakemake_words import parse_targets_and_options
from stablesize.replication.locations import workflow_root

# Options of Snakemake's that shape its log, or switch off the summary that replaces it.
_ABOUT_THE_LOG = {
    *("--verbose", "--printshellcmds", "--show-failed-logs", "--debug-dag", "--quiet"),
    *("--logger", "--no-hooks"),
}


def cores(text: str) -> str:
    """Parse the value of --cores, which is a positive integer or "all"."""
    return text if text == "all" else str(integer_in_range("cores", common.count(text), 1, 1e6))


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.epilog = (
        "Targets, such as fig1, and all other options are passed to Snakemake. "
        "--list-rules lists the targets."
    )
    add = parser.add_argument
    add(
        "--preset",
        choices=("quick", "paper", "large"),
        default="paper",
        help="the size of the run (default: paper)",
    )
    add(
        "--cores",
        "-c",
        type=cores,
        metavar="N",
        help="the cores to use (default: all, unless --jobs or a profile sets a number)",
    )
    add(
        "--configfile",
        action="append",
        default=[],
        metavar="F",
        help="a config file whose keys override the preset; may be repeated",
    )
    add("--set", action="append", default=[], metavar="KEY=VALUE",
        help="override one config key, as in q=0.2 or urns.span=20; may be repeated")  # fmt: skip
    add("--config", "-C", action="extend", nargs="*", help=argparse.SUPPRESS)
    add(
        "--directory",
        "-d",
        metavar="DIR",
        help="the working directory, in which results/ is written (default: the current one)",
    )
    add("--full-log", action="store_true", help="show Snakemake's log in place of the progress")
    add(
        "--profile",
        action="append",
        default=[],
        metavar="NAME",
        help="a Snakemake profile: one of your own, or the bundled slurm or cluster-generic",
    )
    add("--snakefile-path", action="store_true", help="print the path of the Snakefile and exit")


class Invocation(NamedTuple):
    """Snakemake's parser and its settings, and whether to show progress in place of its log."""

    parser: argparse.ArgumentParser
    settings: argparse.Namespace
    brief: bool


def _profile(name: str) -> str:
    """Return the path of the user's profile ``name``, or else of the bundled one.

    Each place is tried by itself, as a folder of logs named slurm would end Snakemake's search.
    """
    from snakemake.cli import get_appdirs, get_profile_dir

    folders = get_appdirs()
    for folder in (".", folders.user_config_dir, folders.site_config_dir):
        path = Path(folder, name)
        if name and path.exists() and get_profile_dir(str(path)):
            return str(path)
    ours = workflow_root() / "workflow/profiles" / name
    return str(ours) if name and ours.is_dir() else name


def _check_folder(folder: Path) -> None:
    """Raise an error if Snakemake cannot write its own files in ``folder``.

    Snakemake itself would end in a traceback.
    """
    try:
        (folder / ".snakemake").mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder / ".snakemake").close()
    except OSError as error:
        raise StablesizeError(
            f"cannot work in {folder}: {error.strerror}", "cannot_write", "directory"
        ) from error


def _overrides(own: argparse.Namespace, settings: argparse.Namespace) -> dict[str, Any]:
    """Return the config keys that --config and --set override, as a nested dictionary.

    As in Snakemake, --config takes the place of a profile's `config`. --set adds to either.

    For example, ``--set urns.span=20`` gives {"urns": {"span": 20}}. `LONG_Q` is the alias
    "growth_probability" of the key q, and a value for either is written under both.
    """
    from snakemake.cli import parse_config

    from stablesize.replication.config import LONG_Q, from_assignments, merged

    layers = [parse_config(settings.config) if own.config is None else {}]
    layers += [from_assignments([word]) for word in (*(own.config or []), *own.set)]
    changes: dict[str, Any] = {}
    for layer in layers:
        changes = merged(changes, layer)
        for name in layer.keys() & {"q", LONG_Q}:  # a file below may use either name
            changes |= {"q": layer[name], LONG_Q: layer[name]}
    return changes


def _layer_configs(own: argparse.Namespace, settings: argparse.Namespace, folder: Path) -> None:
    """Set the order of the config files: the preset, the user's files, then the `_overrides`.

    The overrides are written to a file in ``folder``, since Snakemake's --config takes neither q
    nor urns.span. ``settings`` is changed in place.
    """
    from stablesize.replication.config import read_yaml

    files = [workflow_root() / f"config/{own.preset}.yaml"] if own.preset != "paper" else []
    files += [Path(path).resolve() for path in settings.configfile]
    for path in files:
        read_yaml(path)  # for a plain message, if it is missing or no YAML
    if own.set or own.config is not None:
        changes = _overrides(own, settings)
        files.append(folder.resolve() / f".snakemake/settings/{json_digest(changes)[:16]}.json")
        write_text(files[-1], to_json(changes))
        settings.config = None
    settings.configfile = files


def invocation(words: Sequence[str]) -> Invocation:
    """Return Snakemake's settings for our command line, its profiles and the environment.

    Only where none of those limits the cores or the jobs are all cores used.
    """
    from snakemake.cli import get_argument_parser, parse_args
    from snakemake.utils import available_cpu_count

    our_parser = argparse.ArgumentParser(prog="stablesize reproduce", allow_abbrev=False)
    configure(our_parser)
    targets, options = parse_targets_and_options(words, get_argument_parser(), our_parser)
    own, passed_on = our_parser.parse_known_args([word for each in options for word in each.words])

    root = workflow_root()
    command = [*targets, f"--snakefile={root / 'Snakefile'}"]
    # Unless it is named, Snakemake takes any "default" in the working folder for this profile.
    command.append(f"--workflow-profile={root / 'profiles/default/config.yaml'}")
    command += [f"--profile={_profile(name)}" for name in own.profile]
    if own.configfile:
        command += ["--configfile", *(str(Path(path).resolve()) for path in own.configfile)]
    if own.directory:
        command.append(f"--directory={own.directory}")
    if own.cores:
        command.append(f"--cores={own.cores}")
    parser, settings = parse_args([*command, *passed_on])  # the user's own come last, and so count

    folder = Path(settings.directory or ".")
    _check_folder(folder)
    if settings.report and not (home := (folder / settings.report).parent).is_dir():
        message = f"cannot write the report, as there is no folder {home.resolve()}"
        raise StablesizeError(message, "cannot_write", "report")
    _layer_configs(own, settings, folder)
    if settings.cores is None and settings.jobs is None:
        settings.cores = available_cpu_count()
    brief = not own.full_log and _ABOUT_THE_LOG.isdisjoint(option.name for option in options)
    return Invocation(parser, settings, brief)


def run(args: argparse.Namespace) -> int:
    """Run Snakemake in this process, and return the exit status.

    The environment variable `BRIEF` tells the workflow to show progress in place of the log.
    ``Console.current`` is the display that the workflow has set up, if it got that far.
    """
    if args.snakefile_path:
        print(workflow_root() / "Snakefile")
        return 0

    from snakemake.cli import args_to_api
    from snakemake.exceptions import print_exception

    from stablesize.replication.report.console import BRIEF, Console

    logging.raiseExceptions = False  # a log that cannot be printed is reported once, at the end
    try:
        parser, settings, brief = invocation(args.words)
        if brief:
            os.environ[BRIEF] = "1"
        status = 0 if args_to_api(settings, parser) else 1
    except (StablesizeError, MemoryError, OSError):
        raise  # `main` reports these for every command
    except Exception as error:
        print_exception(error)
        status = 1
    if Console.current:
        Console.current.end()
        return INTERRUPTED if Console.current.is_interrupted else status
    return status
