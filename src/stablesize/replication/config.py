"""The schema of the whole config, its loading, and the errors for an invalid one.

The config holds the parameters of the workflow, with a section for each experiment. A problem with
it is a `Note`, which is a sentence together with the kind of problem and the key that settles it.
"""

import difflib
import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

import yaml
from pydantic import AfterValidator, BeforeValidator, ValidationError, create_model

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note
from stablesize.replication.catalogue import EXPERIMENTS
from stablesize.replication.engine.experiment import in_turn
from stablesize.replication.engine.schema import Mean, Section, Shared
from stablesize.replication.engine.time_limit import TimeLimit
from stablesize.replication.experiments.datasets.spec import Dataset

_MAX_DAYS = 30
LONG_Q = "growth_probability"  # an alias of q, as Snakemake rejects keys of one letter


def _existing_file(path: str) -> str:
    """Return ``path`` with ~ expanded, or raise an error if it is not a file."""
    if not Path(path).expanduser().is_file():
        raise ValueError(f"is not a file in {Path.cwd()}, the working directory of the workflow")
    return str(Path(path).expanduser())


class FigureSettings(Section):
    """The config section ``figures``, on which no table depends.

    ``style`` is a Matplotlib style file, and ``mean`` is the mean size that Figure 1a shows.
    """

    style: Annotated[str, AfterValidator(_existing_file)] | None = None
    mean: Mean | None = None


class Config(Shared):
    """The config keys that belong to no experiment. `SCHEMA` adds a section for each experiment."""

    figures: FigureSettings = FigureSettings()
    datasets: Annotated[list[Dataset], BeforeValidator(lambda value: value or [])]

    def problems(self) -> Iterator[Note]:
        """Yield the problems of keys that are valid one by one, but not in combination."""
        if self.figures.mean not in (None, *EXPERIMENTS["urns"].settings(self).means):
            text = f"figures.mean is {self.figures.mean:g}, which is not among urns.means"
            yield Note(text, "conflicting_keys", "figures.mean")
        for name, experiment in EXPERIMENTS.items():
            for text in experiment.settings(self).problems():
                yield Note(text, "conflicting_keys", name)
            yield from self._overlong_jobs(name)
        if len({dataset.name for dataset in self.datasets}) < len(self.datasets):
            yield Note("datasets should not have the same name twice", "bad_option", "datasets")

    def _overlong_jobs(self, name: str) -> Iterator[Note]:
        """Yield a problem for each limit on run time that a job of the experiment would exceed.

        A simulation can resume from a checkpoint, but a batch, which computes table rows, cannot.
        So only batches must fit into ``time_limit_minutes``: all together if the experiment has
        ``one_job``, and otherwise one by one. No single batch or simulation may exceed `_MAX_DAYS`.
        """
        experiment, limit = EXPERIMENTS[name], TimeLimit(self.time_limit_minutes)
        batches = list(experiment.batches(self).values())
        if experiment.one_job:
            batches = [in_turn(batches)]
        if any(map(limit.is_too_short_for, batches)):
            minutes = math.ceil(max(batch.duration for batch in batches) / 60)
            text = (
                f"{name} has a job of about {minutes} minutes that cannot resume from a "
                f"checkpoint, but time_limit_minutes is {limit.minutes}; make {name} smaller"
            )
            yield Note(text, "job_too_long", "time_limit_minutes")
        jobs = [*experiment.simulations(self).values(), *batches]
        if any(job.seconds > _MAX_DAYS * 86400 for job in jobs):
            text = f"{name} needs a job of more than {_MAX_DAYS} days"
            yield Note(f"{text}; lower its sizes, means, span or replicates", "job_too_long", name)


_SECTIONS: dict[str, Any] = {
    name: (each.section, ...) for name, each in EXPERIMENTS.items() if each.section.model_fields
}
SCHEMA = create_model("Config", __base__=Config, **_SECTIONS)


def _known_keys() -> list[str]:
    """Return the name of every config key at any depth, for suggesting a correction."""
    schema = SCHEMA.model_json_schema()
    keys = {key for part in (schema, *schema["$defs"].values()) for key in part["properties"]}
    return sorted({*keys, LONG_Q})


def _describe_error(error: Any) -> Note:
    """Return one of pydantic's validation errors as a sentence that starts with the config key.

    For example, the location ("urns", "means", 1) is written as urns.means[1].
    """
    # For a union, the location also names the type that was tried, such as "list[str]".
    parts = [part for part in error["loc"] if "[" not in str(part)]
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in parts)[1:]
    if error["type"] == "extra_forbidden":
        close = difflib.get_close_matches(str(parts[-1]).lower(), _known_keys(), 1)
        hint = f"; did you mean {close[0]}?" if close and close[0] != parts[-1] else ""
        return Note(f"{key} is not a config key{hint}", "unknown_key", key)
    if error["type"] == "missing":
        return Note(f"{key} is missing", "missing_key", key)
    if error["type"] == "model_type":
        return Note(f"{key} should hold keys and values, not {error['input']!r}", "bad_option", key)
    requirement = error["msg"].removeprefix("Value error, ").removeprefix("Input ")
    got = "" if isinstance(error["input"], dict) else f" (got {error['input']!r})"
    return Note(f"{key} {requirement}{got}", "bad_option", key)


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return ``base`` updated recursively with ``changes``. A list is replaced, not extended."""
    result = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if nested else value
    return result


def read_yaml(path: str | Path) -> dict[str, Any]:
    """Return the contents of one config file, without validating them."""
    try:
        content = yaml.safe_load(Path(path).read_text(encoding="utf-8")) or {}
    except UnicodeDecodeError as error:
        raise StablesizeError(f"the config {path} is not UTF-8 text", "unreadable") from error
    except (OSError, yaml.YAMLError) as error:
        raise StablesizeError(f"cannot read the config {path}: {error}", "unreadable") from error
    if not isinstance(content, dict):
        raise StablesizeError(f"the config {path} should hold keys and values", "unreadable")
    return content


def from_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Parse assignments such as ``urns.span=20`` or ``urns.means=[2,5]`` into nested changes.

    The first gives ``{"urns": {"span": "20"}}``. Numbers stay text until the config is validated.
    """
    changes: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (equals and text and all(key.split("."))):
            message = f"{assignment!r} is not KEY=VALUE, as in urns.span=20"
            raise StablesizeError(message, "bad_option")
        try:
            value = yaml.load(text, yaml.BaseLoader)  # as text: the schema knows each type
        except yaml.YAMLError as error:
            raise StablesizeError(f"cannot parse {assignment!r}: {error}", "bad_option") from error
        for part in reversed(key.split(".")):
            value = {part: value}
        changes = merged(changes, value)
    return changes


def _with_short_q(changes: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return ``changes`` with the key `LONG_Q` renamed to q.

    Snakemake has merged the config files and the command line, so both names may be present. The
    long name takes precedence if it is among the ``overrides`` of the command line. Otherwise the
    two must agree.
    """
    changes = dict(changes)
    if LONG_Q in changes:
        value = changes.pop(LONG_Q)
        if LONG_Q not in overrides and changes.get("q", value) != value:
            text = f"q and {LONG_Q} are the same key; use only one of them in your files"
            raise _invalid([Note(text, "conflicting_keys", LONG_Q)])
        changes["q"] = value
    return changes


def _invalid(problems: list[Note]) -> StablesizeError:
    """Return an error that lists each problem once, and has the kind and option of the first."""
    message = "\n  ".join(["the config is not valid:", *dict.fromkeys(problems)])
    return StablesizeError(message, problems[0].kind, problems[0].option)


def load_config(
    defaults: str | Path, changes: Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Config:
    """Return the config in the file ``defaults``, updated with ``changes`` and validated.

    Each key is validated alone, and then the keys in combination. ``overrides`` are those of the
    ``changes`` that come from Snakemake's --config.
    """
    changes = _with_short_q(changes, overrides or {})
    try:
        config = SCHEMA.model_validate(merged(read_yaml(defaults), changes))
    except ValidationError as error:
        raise _invalid([_describe_error(each) for each in error.errors()]) from error
    if problems := list(config.problems()):
        raise _invalid(problems)
    return config
