"""The schema of the config, and its loading. config/README.md explains the keys."""

import difflib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import yaml
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from stablesize import limits
from stablesize.errors import StablesizeError


def _number(value: Any) -> Any:
    """YAML reads 1e6 as text, and pydantic would read ``true`` as 1."""
    if isinstance(value, bool):
        raise ValueError("should be a number")
    if isinstance(value, str) and not value.strip().isdecimal():
        try:
            return float(value)
        except ValueError:
            raise ValueError("should be a number") from None
    return value


def _distinct(values: list[Any]) -> list[Any]:
    if not values or any(values.count(value) > 1 for value in values):
        raise ValueError("should list one value or more, and none twice")
    return values


def _within(low: float, high: float) -> BeforeValidator:
    def check(value: Any) -> Any:
        value = _number(value)
        if isinstance(value, int | float | str) and not low <= float(value) <= float(high):
            raise ValueError(f"should be from {low:g} to {high:g}")
        return value

    return BeforeValidator(check)


Distinct = AfterValidator(_distinct)
Mean = Annotated[float, _within(*limits.MEAN)]
Share = Annotated[float, _within(0, 1)]
Q = Annotated[float, _within(*limits.Q)]
Urns = Annotated[int, _within(20, limits.URNS[1])]
Members = Annotated[int, _within(1000, 1e8)]
Nodes = Annotated[int, _within(*limits.NODES)]
NetworkTurnover = Annotated[float, _within(0, limits.NETWORK_TURNOVER)]
BurnIn = Annotated[float, _within(4, 1e3)]
Span = Annotated[float, _within(5, 1e7)]
Text = Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)]


class Section(BaseModel):
    """A part of the config, in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Runs(Section):
    replicates: Annotated[int, _within(1, 200)]
    burn_in: BurnIn


class UrnSweep(Runs):
    means: Annotated[list[Mean], Distinct]
    turnovers: Annotated[list[Share], Distinct]
    sizes: Annotated[list[Urns], Distinct]
    span: Span


class QSweep(Runs):
    mean: Mean
    turnovers: Annotated[list[Share], Distinct]
    qs: Annotated[list[Q], Distinct]
    urns: Urns
    span: Span


class UrnSystem(Section):
    size: Urns
    span: Span


class NetworkSystem(Section):
    size: Nodes
    span: Span


def _distinct_sizes(systems: list[Any]) -> list[Any]:
    _distinct([system.size for system in systems])
    return systems


class Scaling(Runs):
    mean: Mean
    turnovers: Annotated[list[Share], Distinct]
    systems: Annotated[list[UrnSystem], AfterValidator(_distinct_sizes)]


class Exact(Section):
    lowest_mean: Annotated[float, _within(1.01, 5)]
    highest_mean: Annotated[float, _within(6, 1e4)]
    lowest_turnover: Annotated[float, _within(1e-6, 0.1)]
    resolution: Annotated[int, _within(3, 300)]


class OneStep(Section):
    sizes: Annotated[list[Annotated[int, _within(2, 200)]], Distinct]
    exit_rate: Share
    qs: Annotated[list[Q], Distinct]


class Iteration(Section):
    urns: Annotated[int, _within(100, 1e6)]
    mean: Mean
    turnover: Share
    steps: Annotated[int, _within(100, 1e6)]


class Recursion(Section):
    largest: Annotated[int, _within(50, limits.RECURSION)]
    horizons: Annotated[list[Annotated[int, _within(10, 2e4)]], Distinct]
    mean: Mean
    proportional_spread: Annotated[float, _within(0.2, 1)]
    slope_from: Annotated[int, _within(1, limits.RECURSION)]
    slope_to: Annotated[int, _within(2, limits.RECURSION)]

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if not self.slope_from < self.slope_to <= self.largest:
            raise ValueError("should have slope_from < slope_to ≤ largest")
        return self


class Point(Section):
    mean: Mean
    turnover: Share


class Growth(Section):
    points: Annotated[list[Point], Distinct]
    urns: Annotated[int, _within(1000, 1e7)]
    burn_in: BurnIn
    span: Span
    steps: Annotated[int, _within(20, 1e4)]
    smallest: Annotated[int, _within(2, 1e6)]


class NetworkSweep(Runs):
    means: Annotated[list[Mean], Distinct]
    turnovers: Annotated[list[NetworkTurnover], Distinct]
    nodes: Nodes
    span: Span


class NetworkScaling(Runs):
    mean: Mean
    turnovers: Annotated[list[NetworkTurnover], Distinct]
    systems: Annotated[list[NetworkSystem], AfterValidator(_distinct_sizes)]


class NetworkVariants(Runs):
    mean: Mean
    turnover: NetworkTurnover
    nodes: Annotated[int, _within(limits.NODES[0], 1e6)]
    clustering: Share
    drawn_nodes: Annotated[int, _within(limits.NODES[0], 499)]
    span: Span


class Gas(Section):
    particles: Members
    angle: Annotated[float, _within(0.05, 1.5)]
    rounds: Annotated[int, _within(1, 1e5)]
    replicates: Annotated[int, _within(5, 200)]


class Yule(Section):
    members: Members
    added: Annotated[list[Annotated[int, _within(1, 10)]], Distinct]
    links: Annotated[list[Annotated[int, _within(1, 10)]], Distinct]
    replicates: Annotated[int, _within(3, 200)]


class Noise(Section):
    walkers: Members
    sigma: Annotated[float, _within(0.05, 1)]
    exit_rates: Annotated[list[Annotated[float, _within(0, 0.9)]], Distinct]
    steps: Annotated[int, _within(10, 1e6)]
    threshold: Annotated[float, _within(2, 1e9)]


class Dataset(Section):
    name: Annotated[Text, Field(min_length=1, max_length=200)]
    path: str
    column: Text | None = None
    counts: Text | None = None
    edges: bool = False
    delimiter: Literal[",", ";", "|", "tab", "space", "none"] | None = None
    decimal: Literal[".", ","] | None = None
    header: Annotated[int, _within(0, 1e9)] | None = None
    comments: Literal["skip", "none"] | None = None
    sheet: Text | None = None
    xmin: Annotated[int, _within(1, limits.SIZE)] | Literal["auto"] = 1
    law: Literal["cutoff", "power"] = "cutoff"
    resamples: Annotated[int, _within(0, limits.RESAMPLES)] | None = None

    @model_validator(mode="after")
    def _exists(self) -> Self:
        if not Path(self.path).expanduser().is_file():
            raise ValueError(f"has the path {self.path!r}, which is no file")
        return self


class Config(Section):
    seed: Annotated[int, _within(*limits.SEED)]
    q: Annotated[float, _within(*limits.NETWORK_Q)]
    tail_from: Annotated[int, _within(2, 1e6)]
    checkpoint_seconds: Annotated[float, _within(0.01, 1e6)]
    urns: UrnSweep
    q_sweep: QSweep
    scaling: Scaling
    exact: Exact
    one_step: OneStep
    iteration: Iteration
    recursion: Recursion
    growth: Growth
    networks: NetworkSweep
    network_scaling: NetworkScaling
    network_variants: NetworkVariants
    gas: Gas
    yule: Yule
    noise: Noise
    datasets: Annotated[list[Dataset], BeforeValidator(lambda value: value or [])]


def _known_keys() -> list[str]:
    schema = Config.model_json_schema()
    return sorted(
        {key for part in (schema, *schema["$defs"].values()) for key in part["properties"]}
    )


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
    return f"{key} {said}" + (
        "" if isinstance(problem["input"], dict) else f" (got {problem['input']!r})"
    )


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


def refuse(problems: list[str]) -> None:
    """Raise one error that lists ``problems``, if there are any."""
    if problems:
        raise StablesizeError("the config is not valid:\n  " + "\n  ".join(dict.fromkeys(problems)))


def load_config(defaults: str | Path, changes: Mapping[str, Any]) -> Config:
    """The config in the file ``defaults``, with ``changes``, checked key by key."""
    try:
        return Config.model_validate(merged(read_yaml(defaults), changes))
    except ValidationError as error:
        refuse([_explain(problem) for problem in error.errors()])
        raise
