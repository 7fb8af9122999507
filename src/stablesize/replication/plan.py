"""From the config to the batches of each experiment, with what each one will cost.

A batch is one job: a grid point with its replicates. The costs are fits to measured jobs, on the
generous side. Nothing here imports the numerical libraries, because every job loads the plan.
"""

import hashlib
import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from stablesize import limits
from stablesize.replication.config import Config, Runs, refuse

_START_SECONDS, _START_MB = 10, 400  # with compilation
_MOST_DAYS = 30
_SHORT_SECONDS = 60


def digest(value: Any) -> str:
    """The SHA-256 of a value made of JSON's types."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Batch:
    """A call of the function ``task`` with ``parameters``, and the work beyond starting up."""

    label: str
    parameters: dict[str, Any]
    seconds: float = 0
    megabytes: float = 0
    task: str = "run"

    @property
    def short(self) -> bool:
        """Whether it is too small to deserve a place of its own in a cluster's queue."""
        return self.seconds < _SHORT_SECONDS

    def minutes(self, attempt: int) -> int:
        """The time to ask for. It doubles with each attempt."""
        return math.ceil(2**attempt * (_START_SECONDS + self.seconds) / 60)

    def memory(self, attempt: int) -> int:
        """The megabytes to ask for."""
        return math.ceil(attempt * (_START_MB + self.megabytes))


def _label(**values: float) -> str:
    return "_".join(f"{name}{value:g}".replace("+", "") for name, value in values.items())


def _relaxation(mean: float, turnover: float, q: float) -> float:
    return mean / (q * (turnover + (1 - turnover) / (1.5 * (1 + math.log(mean)))))


def _urn_seconds(urns: int, mean: float, turnover: float, q: float) -> float:
    """Per relaxation time."""
    return _relaxation(mean, turnover, q) * (4e-6 + 2.5e-7 * math.sqrt(urns * mean))


def _effort(config: Config, runs: Runs, span: float) -> dict[str, Any]:
    effort = {"replicates": runs.replicates, "burn_in": runs.burn_in, "span": span}
    return effort | {"tail_from": config.tail_from}


def _urn_batch(
    label: str,
    mean: float,
    turnover: float,
    qs: list[float],
    sizes: list[int],
    effort: dict[str, Any],
) -> Batch:
    unit = sum(_urn_seconds(urns, mean, turnover, q) for urns, q in product(sizes, qs))
    return Batch(
        label,
        {"mean": mean, "turnover": turnover, "qs": qs, "sizes": sizes} | effort,
        seconds=unit * effort["replicates"] * (effort["burn_in"] + effort["span"]),
        megabytes=1e-4 * math.sqrt(max(sizes) * mean)
        + 3 * effort["replicates"] * len(sizes) * len(qs),
    )


def _network_batch(
    label: str, nodes: int, mean: float, turnover: float, q: float, rest: dict[str, Any]
) -> Batch:
    steps = _relaxation(mean, turnover, q) * rest["replicates"] * (rest["burn_in"] + rest["span"])
    return Batch(
        label,
        {"nodes": nodes, "mean": mean, "turnover": turnover, "q": q} | rest,
        seconds=steps * nodes * mean * (1.2e-7 * q + (1e-8 if rest.get("clustering") else 1e-9)),
        megabytes=nodes * mean * (2e-4 if "variant" in rest else 8e-5) + 3 * rest["replicates"],
    )


def _urn_batches(c: Config) -> Iterator[tuple[str, Batch]]:
    for mean, turnover in product(c.urns.means, c.urns.turnovers):
        label, effort = _label(mean=mean, turnover=turnover), _effort(c, c.urns, c.urns.span)
        yield "urns", _urn_batch(label, mean, turnover, [c.q], c.urns.sizes, effort)
    sweep = c.q_sweep
    for turnover in sweep.turnovers:
        label, effort = _label(mean=sweep.mean, turnover=turnover), _effort(c, sweep, sweep.span)
        yield "q_sweep", _urn_batch(label, sweep.mean, turnover, sweep.qs, [sweep.urns], effort)
    for turnover, system in product(c.scaling.turnovers, c.scaling.systems):
        label = _label(mean=c.scaling.mean, turnover=turnover, urns=system.size)
        effort = _effort(c, c.scaling, system.span)
        yield "scaling", _urn_batch(label, c.scaling.mean, turnover, [c.q], [system.size], effort)
    g = c.growth
    for point in g.points:
        parameters = g.model_dump(exclude={"points"}) | point.model_dump() | {"q": c.q}
        seconds = (g.burn_in + g.span) * _urn_seconds(g.urns, point.mean, point.turnover, c.q)
        seconds += 4e-7 * g.urns * g.steps
        yield "growth", Batch(_label(**point.model_dump()), parameters, seconds, 2e-4 * g.urns)


def _network_batches(c: Config) -> Iterator[tuple[str, Batch]]:
    sweep, scaling, variants = c.networks, c.network_scaling, c.network_variants
    for mean, turnover in product(sweep.means, sweep.turnovers):
        label, effort = _label(mean=mean, turnover=turnover), _effort(c, sweep, sweep.span)
        yield "networks", _network_batch(label, sweep.nodes, mean, turnover, c.q, effort)
    for turnover, system in product(scaling.turnovers, scaling.systems):
        label = _label(mean=scaling.mean, turnover=turnover, nodes=system.size)
        effort = _effort(c, scaling, system.span)
        yield (
            "network_scaling",
            _network_batch(label, system.size, scaling.mean, turnover, c.q, effort),
        )
    point = (variants.mean, variants.turnover, c.q)
    for name, clustering in (("plain", 0), ("clustering", variants.clustering), ("lifetime", 0)):
        rest = _effort(c, variants, variants.span) | {"variant": name, "clustering": clustering}
        yield "network_variants", _network_batch(name, variants.nodes, *point, rest)
    drawn = dict(zip(("mean", "turnover", "q"), point, strict=True))
    drawn |= {"nodes": variants.drawn_nodes, "burn_in": variants.burn_in}
    yield "network_variants", Batch("drawing", drawn, task="lay_out")


def _other_batches(c: Config) -> Iterator[tuple[str, Batch]]:
    def whole(section: Any, **more: Any) -> dict[str, Any]:
        return section.model_dump() | {"q": c.q} | more

    yield "exact", Batch("plane", whole(c.exact), 0.03 * c.exact.resolution**2, task="plane")
    curves = whole(c.exact, turnovers=c.urns.turnovers)
    del curves["lowest_turnover"]
    yield (
        "exact",
        Batch("curves", curves, 0.02 * c.exact.resolution * len(c.urns.turnovers), task="curves"),
    )
    yield "one_step", Batch("all", whole(c.one_step), 1)
    seconds = 4e-7 * c.iteration.urns * c.iteration.steps
    yield "iteration", Batch("all", whole(c.iteration), seconds, 2e-4 * c.iteration.urns)
    horizon = max(c.recursion.horizons)
    yield "recursion", Batch("all", whole(c.recursion), 3 + 2e-3 * horizon, 100 + 0.02 * horizon)
    seconds = 6e-8 * c.gas.particles * (c.gas.rounds + 10) * c.gas.replicates
    yield "gas", Batch("all", c.gas.model_dump(), seconds, 1e-4 * c.gas.particles)
    for model, values in (("yule", c.yule.added), ("barabasi_albert", c.yule.links)):
        for value in values:
            parameters = {"model": model, "parameter": value, "tail_from": c.tail_from}
            parameters |= {"members": c.yule.members, "replicates": c.yule.replicates}
            balls = c.yule.members * 2 * value
            seconds = 1e-7 * balls * c.yule.replicates
            yield "yule", Batch(f"{model}{value}", parameters, seconds, 2e-5 * balls)
    for rate in c.noise.exit_rates:
        parameters = c.noise.model_dump(exclude={"exit_rates"}) | {"exit_rate": rate}
        seconds = 3e-8 * c.noise.walkers * c.noise.steps
        yield "noise", Batch(_label(exit=rate), parameters, seconds, 8e-5 * c.noise.walkers)


def _problems(c: Config) -> Iterator[str]:
    """What no key can tell by itself."""
    for key, mean, urns in (
        ("urns.means × urns.sizes", max(c.urns.means), max(c.urns.sizes)),
        ("q_sweep.mean × q_sweep.urns", c.q_sweep.mean, c.q_sweep.urns),
        ("scaling.mean × scaling.systems", c.scaling.mean, max(s.size for s in c.scaling.systems)),
    ):
        if mean * urns > limits.BALLS:
            yield f"{key} is above the limit of {limits.BALLS:g} balls"
    variants = c.network_variants
    for key, means, sizes in (
        ("networks.means", c.networks.means, [c.networks.nodes]),
        (
            "network_scaling.mean",
            [c.network_scaling.mean],
            [s.size for s in c.network_scaling.systems],
        ),
        ("network_variants.mean", [variants.mean], [variants.nodes, variants.drawn_nodes]),
    ):
        for mean, nodes in product(means, sizes):
            low, high = limits.mean_degree(nodes)
            if not low <= mean <= high:
                yield f"{key} should be from {low:g} to {high:g} for {nodes} nodes (got {mean:g})"
    # Below these the start is not forgotten, and the checks would report that as a bug.
    if c.gas.rounds < (least := math.ceil(20 / math.sin(2 * c.gas.angle) ** 2)):
        yield f"gas.rounds should be at least {least} at this gas.angle (got {c.gas.rounds})"
    if c.noise.steps < (least := math.ceil(8 * math.log(c.noise.threshold) / c.noise.sigma**2)):
        yield f"noise.steps should be at least {least} for this sigma and threshold"
    if len({dataset.name for dataset in c.datasets}) < len(c.datasets):
        yield "datasets should not have one name twice"


def plan_batches(config: Config) -> dict[str, dict[str, Batch]]:
    """The batches of each experiment, by the stem of their file.

    The stem ends in a digest of the seed and all parameters, so two configs never share a file
    unless they ask for the same thing.
    """
    plan: dict[str, dict[str, Batch]] = {}
    problems = list(_problems(config))
    for name, batch in (*_urn_batches(config), *_network_batches(config), *_other_batches(config)):
        stem = f"{batch.label}_{digest([config.seed, batch.parameters])[:8]}"
        plan.setdefault(name, {})[stem] = batch
        if batch.seconds > _MOST_DAYS * 86400:
            problems.append(
                f"{name} asks for a job of more than {_MOST_DAYS} days; lower its sizes, means, "
                "span or replicates"
            )
    refuse(problems)
    return plan


def plan_datasets(config: Config) -> dict[str, dict[str, Any]]:
    """Each data set's settings, by a stem that is safe as a file name."""
    plan = {}
    for dataset in config.datasets:
        stem = re.sub(r"[^a-z0-9]+", "_", dataset.name.lower()).strip("_")[:40]
        if stem != dataset.name.lower():  # different names must not meet in one file
            stem = f"{stem or 'data'}_{digest(dataset.name)[:6]}"
        while stem in plan:
            stem += "_"
        plan[stem] = dataset.model_dump() | {"path": str(Path(dataset.path).expanduser())}
    return plan
