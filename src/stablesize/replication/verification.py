"""Checking a results folder against its manifest, and two folders against each other."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from pandas import DataFrame

from stablesize.errors import StablesizeError
from stablesize.replication.catalogue import EXPERIMENTS
from stablesize.replication.engine.store import read_file, read_record, read_table, sha256
from stablesize.replication.verdicts.checks import ERRORS
from stablesize.replication.verdicts.scales import INCONCLUSIVE

ROUNDING = 1e-6
# A number is compared only if it is this well known; beyond that, its error is as unsure as itself.
RESOLVED = 0.1
_NOT_COMPARED = {"seed", "checkpoint_seconds", "time_limit_minutes", "path"}
_FITTED = ["n", "xmin", "alpha", "beta", "loglik", "distance"]


def read_manifest(folder: str) -> dict[str, Any]:
    """The manifest of ``folder``, or of the results/ in it."""
    for path in (Path(folder, "manifest.json"), Path(folder, "results", "manifest.json")):
        if path.is_file():
            return read_record(path) | {"folder": path.parent}
    raise StablesizeError(f"{folder} has no manifest.json; has the workflow finished there?")


def against_manifest(manifest: dict[str, Any]) -> Iterator[str]:
    """What is missing or changed."""
    for name, checksum in manifest["sha256"].items():
        path = manifest["folder"] / name
        if not path.is_file():
            yield f"{path} is missing"
        elif sha256(read_file(path)) != checksum:
            yield f"{path} differs from its checksum in the manifest"


def differing_files(first: dict[str, Any], second: dict[str, Any]) -> list[str]:
    """The results that are not the same bytes in both folders."""
    return sorted({name for name, _ in first["sha256"].items() ^ second["sha256"].items()})


def _differing_settings(first: Any, second: Any, key: str = "") -> Iterator[str]:
    if isinstance(first, dict) and isinstance(second, dict):
        for name in first.keys() & second.keys() - _NOT_COMPARED:
            yield from _differing_settings(first[name], second[name], f"{key}.{name}".lstrip("."))
    elif isinstance(first, list) and isinstance(second, list) and len(first) == len(second):
        for pair in zip(first, second, strict=True):
            yield from _differing_settings(*pair, key)
    elif first != second and not (key == "datasets.xmin" and {first, second} == {None, 1}):
        yield key


def _beyond_rounding(a: DataFrame, b: DataFrame) -> Iterator[str]:
    if len(a) != len(b):
        yield "the rows differ"
        return
    for column in a.select_dtypes("number").columns.intersection(b.columns):
        if not np.allclose(a[column], b[column], ROUNDING, 1e-9, equal_nan=True):
            yield f"{column} differs by more than rounding"


def _beyond_chance(a: DataFrame, b: DataFrame, pairing: tuple[str, ...]) -> Iterator[str]:
    keys = [key for key in pairing if key in a]
    rounded = [
        table.assign(**{k: table[k].map("{:.8}".format) for k in keys if table[k].dtype == float})
        for table in (a, b)
    ]
    both = rounded[0].merge(rounded[1], on=keys, suffixes=("", "'"))
    for column in [name for name in a if f"{name}_se" in a and f"{name}_se" in b]:
        x, y, error = (
            both[column],
            both[f"{column}'"],
            np.hypot(both[f"{column}_se"], both[f"{column}_se'"]),
        )
        size = np.maximum(x.abs(), y.abs())
        sure = (both[f"{column}_se"] < RESOLVED * x.abs()) & (
            both[f"{column}_se'"] < RESOLVED * y.abs()
        )
        excess = ((x - y).abs() / (ERRORS * error + ROUNDING * size))[sure]
        if (excess > 1).any():
            row = both.loc[excess.idxmax()]
            where = " ".join(f"{key}={row[key]}" for key in keys)
            yield f"{column} is {row[column]:.6g} and {row[column + chr(39)]:.6g} at {where}"


def disagreements(first: dict[str, Any], second: dict[str, Any]) -> Iterator[str]:
    """What differs by more than another seed or another machine explains."""
    settings = sorted(set(_differing_settings(first["config"], second["config"])))
    if settings:
        yield f"the configs differ in more than the seed: {', '.join(settings)}"
        return
    for experiment, entry in EXPERIMENTS.items():
        for name in (f"{experiment}/{table}.csv" for table in entry.tables):
            if name not in first["sha256"].keys() & second["sha256"].keys():
                continue  # one of the runs is of a release without this table
            a, b = (read_table(manifest["folder"] / name) for manifest in (first, second))
            if entry.keys is None:
                yield from (f"{name}: {problem}" for problem in _beyond_rounding(a, b))
            elif any(column.endswith("_se") for column in a):
                yield from (f"{name}: {problem}" for problem in _beyond_chance(a, b, entry.keys))
    for name in (n for n in first["sha256"] if n.startswith("datasets/") and n.endswith(".json")):
        fits = (read_record(manifest["folder"] / name)["findings"] for manifest in (first, second))
        a, b = (DataFrame([{key: found[key] for key in _FITTED}]) for found in fits)
        yield from (f"{name}: {problem}" for problem in _beyond_rounding(a, b))
    a, b = (read_table(manifest["folder"] / "claims.csv") for manifest in (first, second))
    for answer, criterion in (("reproduced", "reproduced_criterion"), ("verdict", "criterion")):
        if answer not in a or answer not in b:
            continue  # one of the runs is of a release that did not ask this
        both = a.merge(b, on=["id", criterion])
        for number, *found in both[["id", f"{answer}_x", f"{answer}_y"]].itertuples(index=False):
            if found[0] != found[1] and INCONCLUSIVE not in found:
                yield f"claims.csv: {answer} of claim {number} is {found[0]} and {found[1]}"
