"""The whole config: its schema, its loading, and the messages that refuse a wrong one."""

import difflib
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

import yaml
from pydantic import AfterValidator, BeforeValidator, ValidationError, create_model

from stablesize.base.errors import StablesizeError
from stablesize.replication.catalogue import EXPERIMENTS
from stablesize.replication.engine.experiment import in_turn
from stablesize.replication.engine.schema import Mean, Section, Shared
from stablesize.replication.engine.time_limit import TimeLimit
from stablesize.replication.experiments.datasets.spec import Dataset

_MOST_DAYS = 30
LONG_Q = "growth_probability"  # another name for q, since Snakemake refuses keys of one letter


def _existing_file(path: str) -> str:
    if not Path(path).expanduser().is_file():
        raise ValueError(f"is no file in {Path.cwd()}, the folder in which the workflow runs")
    return str(Path(path).expanduser())


class Figures(Section):
    """How the figures look. No table depends on this section."""

    style: Annotated[str, AfterValidator(_existing_file)] | None = None
    mean: Mean | None = None


class Config(Shared):
    """The keys that belong to no experiment. `SCHEMA` adds a section for each of those."""

    figures: Figures = Figures()
    datasets: Annotated[list[Dataset], BeforeValidator(lambda value: value or [])]

    def problems(self) -> Iterator[str]:
        if self.figures.mean not in (None, *EXPERIMENTS["urns"].settings(self).means):
            yield f"figures.mean is {self.figures.mean:g}, which is not among urns.means"
        for name, experiment in EXPERIMENTS.items():
            yield from experiment.settings(self).problems()
            simulations = experiment.simulations(self).values()
            batches = list(experiment.batches(self).values())
            if experiment.one_job:
                batches = [in_turn(batches)]
            limit = TimeLimit(self.time_limit_minutes)
            if any(map(limit.is_too_short_for, batches)):
                needed = math.ceil(max(batch.duration for batch in batches) / 60)
                yield (
                    f"{name} has a job of about {needed} minutes that cannot go on from a "
                    f"checkpoint, and time_limit_minutes is {limit.minutes}; make it smaller"
                )
            if any(b.seconds > _MOST_DAYS * 86400 for b in (*simulations, *batches)):
                yield (
                    f"{name} asks for a job of more than {_MOST_DAYS} days; lower its sizes, "
                    "means, span or replicates"
                )
        if len({dataset.name for dataset in self.datasets}) < len(self.datasets):
            yield "datasets should not have one name twice"


_SECTIONS: dict[str, Any] = {
    name: (each.section, ...) for name, each in EXPERIMENTS.items() if each.section.model_fields
}
SCHEMA = create_model("Config", __base__=Config, **_SECTIONS)


def _known_keys() -> list[str]:
    schema = SCHEMA.model_json_schema()
    keys = {key for part in (schema, *schema["$defs"].values()) for key in part["properties"]}
    return sorted({*keys, LONG_Q})


def _explain(problem: Any) -> str:
    parts = [part for part in problem["loc"] if not re.search(r"[\[]", str(part))]
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in parts)[1:]
    if problem["type"] == "extra_forbidden":
        close = difflib.get_close_matches(str(parts[-1]).lower(), _known_keys(), 1)
        hint = f"; did you mean {close[0]}?" if close and close[0] != parts[-1] else ""
        return f"{key} is not a config key{hint}"
    if problem["type"] == "missing":
        return f"{key} is missing"
    if problem["type"] == "model_type":
        return f"{key} should hold keys and values, not {problem['input']!r}"
    said = problem["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if isinstance(problem["input"], dict):
        return f"{key} {said}"
    return f"{key} {said} (got {problem['input']!r})"


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """``base`` with ``changes`` laid over it, section by section. A list is replaced whole."""
    result = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if nested else value
    return result


def read_yaml(path: str | Path) -> dict[str, Any]:
    """The keys of one config file, unchecked."""
    try:
        content = yaml.safe_load(Path(path).read_text(encoding="utf-8")) or {}
    except UnicodeDecodeError as error:
        raise StablesizeError(f"the config {path} is not UTF-8; save it as that") from error
    except (OSError, yaml.YAMLError) as error:
        raise StablesizeError(f"cannot read the config {path}: {error}") from error
    if not isinstance(content, dict):
        raise StablesizeError(f"the config {path} should hold keys and values")
    return content


def from_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """The changes that words such as ``urns.span=20`` or ``urns.means=[2,5]`` stand for."""
    changes: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (equals and text and all(key.split("."))):
            raise StablesizeError(f"{assignment!r} is not KEY=VALUE, as in urns.span=20")
        try:
            value = yaml.load(text, yaml.BaseLoader)  # as text: the schema knows each type
        except yaml.YAMLError as error:
            raise StablesizeError(f"cannot read the value in {assignment!r}: {error}") from error
        for part in reversed(key.split(".")):
            value = {part: value}
        changes = merged(changes, value)
    return changes


def _with_short_q(changes: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """``changes``, with the key q in place of its long name.

    Snakemake has merged the config files and the command line, so both names may be there. The
    long one counts if it is among the ``overrides`` of the command line.
    """
    changes = dict(changes)
    if LONG_Q in changes:
        value = changes.pop(LONG_Q)
        if LONG_Q not in overrides and changes.get("q", value) != value:
            raise _invalid([f"q and {LONG_Q} are one key; use one of the names in your files"])
        changes["q"] = value
    return changes


def _invalid(problems: list[str]) -> StablesizeError:
    return StablesizeError("the config is not valid:\n  " + "\n  ".join(dict.fromkeys(problems)))


def load_config(
    defaults: str | Path, changes: Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Config:
    """The config in the file ``defaults``, with ``changes``, checked key by key and as a whole.

    ``overrides`` are those of the ``changes`` that come from Snakemake's --config.
    """
    changes = _with_short_q(changes, overrides or {})
    try:
        config = SCHEMA.model_validate(merged(read_yaml(defaults), changes))
    except ValidationError as error:
        raise _invalid([_explain(problem) for problem in error.errors()]) from error
    if problems := list(config.problems()):
        raise _invalid(problems)
    return config
