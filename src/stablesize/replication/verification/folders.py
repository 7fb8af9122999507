"""Checking a results folder against its manifest, and two folders against each other.

A manifest has the checksum of each result under "sha256", the version of each package under
"packages", and the run's "config". Its "mixed_origin" lists the results by version, for each
package that was used in several. A manifest that was built from the results' own JSON records has
"problems" in place of a config.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pandas import DataFrame, json_normalize

from stablesize.base.digests import sha256
from stablesize.replication.catalogue import EXPERIMENTS
from stablesize.replication.engine.columns import Columns, Reason
from stablesize.replication.engine.store import read_file, read_record, read_table
from stablesize.replication.experiments.urns.cases import TURNOVERS
from stablesize.replication.verdicts.scales import INCONCLUSIVE
from stablesize.replication.verification.records import from_records
from stablesize.replication.verification.tables import Differences, compare_tables, count_numbers

Manifest = dict[str, Any]  # with the key "folder" added
# The length of a run changes only its errors, for which the comparison allows.
_NOT_COMPARED = {"seed", "span", "case_II_span", "checkpoint_seconds", "time_limit_minutes"}
_NOT_COMPARED |= {"path", "figures"}
# The findings of a fit to a user's data that must agree to rounding.
_FIT = "n xmin alpha alpha_se beta beta_se loglik distance mean C inverse_C inverse_C_corr"


def read_manifest(folder: str) -> Manifest:
    """Return the manifest of ``folder``, or of the results/ in it.

    Only a run of everything writes one. For any other, the results' records stand in for it.
    """
    for path in (Path(folder, "manifest.json"), Path(folder, "results", "manifest.json")):
        if path.is_file():
            return read_record(path) | {"folder": path.parent}
    results = Path(folder, "results")
    return from_records(results if results.is_dir() else Path(folder))


def against_manifest(manifest: Manifest) -> Iterator[str]:
    """Yield a message for each result that is missing, or differs from its recorded checksum."""
    yield from manifest.get("problems", [])
    for name, checksum in manifest["sha256"].items():
        path = manifest["folder"] / name
        if not path.is_file():
            yield f"{path} is missing"
        elif sha256(read_file(path)) != checksum:
            yield f"{path} differs from its recorded checksum"


def provenance_notes(manifest: Manifest) -> Iterator[str]:
    """Yield a note if the folder was made with mixed versions of packages, or does not say."""
    if "config" not in manifest:
        yield f"{manifest['folder']} has no manifest, so only the results in it are checked"
    if "mixed_origin" not in manifest:
        yield (
            f"{manifest['folder']} comes from a release that recorded the packages at the end of a "
            "run, and not with each result"
        )
    for package, results in manifest.get("mixed_origin", {}).items():
        each = ", ".join(f"{version} ({len(names)} files)" for version, names in results.items())
        yield f"{manifest['folder']} was made with several versions of {package}: {each}"


def differing_packages(first: Manifest, second: Manifest) -> Iterator[str]:
    """Yield a note for each package that the two runs used in different versions."""
    for package, version in first["packages"].items():
        if second["packages"].get(package, version) != version:
            yield f"the runs used {package} {version} and {second['packages'][package]}"


def differing_files(first: Manifest, second: Manifest) -> list[str]:
    """Return the results that are not the same bytes in both folders."""
    return sorted({name for name, _ in first["sha256"].items() ^ second["sha256"].items()})


def _differing_settings(first: Any, second: Any, key: str = "") -> Iterator[str]:
    """Yield the dotted config keys whose values differ, apart from those in `_NOT_COMPARED`.

    An xmin of None means the same as the 1 that the first release wrote.
    """
    if isinstance(first, dict) and isinstance(second, dict):
        for name in first.keys() & second.keys() - _NOT_COMPARED:
            yield from _differing_settings(first[name], second[name], f"{key}.{name}".lstrip("."))
    elif isinstance(first, list) and isinstance(second, list) and len(first) == len(second):
        for pair in zip(first, second, strict=True):
            yield from _differing_settings(*pair, key)
    elif first != second and not (key == "datasets.xmin" and {first, second} == {None, 1}):
        yield key


def _declared_tables() -> dict[str, Columns]:
    """Return the `Columns` of each table, which say how to compare it, by the table's path.

    The folders of the paper's cases I, II and III hold rows of the experiment ``urns``, and so have
    its columns.
    """
    folders = {name: experiment.tables for name, experiment in EXPERIMENTS.items()}
    folders |= {f"case_{case}": folders["urns"] for case in TURNOVERS}
    return {
        f"{folder}/{table}.csv": columns
        for folder, tables in folders.items()
        for table, columns in tables.items()
    }


def _fit_table(path: Path) -> DataFrame:
    """Return the findings on one of the user's data sets, as one row.

    A finding that is null becomes NaN, so that its column counts as one of numbers.
    """
    row = json_normalize(read_record(path)["findings"])
    return row.astype(dict.fromkeys(row.columns[row.isna().all()], float)).assign(dataset=path.stem)


def _compare_answers(a: DataFrame, b: DataFrame) -> Differences:
    """Compare the answers in two tables of claims.

    A claim is a statement of the paper, and has two answers: whether it was ``reproduced`` in the
    paper's setting, and the ``verdict`` on how far it holds in general. An inconclusive answer
    conflicts with none. Answers whose criteria differ, as they may between releases, are counted as
    left out.
    """
    found = Differences()
    for answer, criterion in (("reproduced", "reproduced_criterion"), ("verdict", "criterion")):
        if answer not in a or answer not in b:
            continue  # one of the runs comes from a release that did not ask this
        both = a.merge(b, on=["id", criterion])
        found.left_out[Reason.OTHER_CRITERION] += len(a.merge(b, on="id")) - len(both)
        for number, x, y in both[["id", f"{answer}_x", f"{answer}_y"]].itertuples(index=False):
            if x != y and INCONCLUSIVE not in (x, y):
                found.problems.append(f"claims.csv: {answer} of claim {number} is {x} and {y}")
    return found


def compare_folders(first: Manifest, second: Manifest) -> Differences:
    """Return the differences between two runs that another seed or machine does not explain.

    The experiments' tables, the fits to the user's data and the answers to the claims are compared.
    If the configs differ in a key that matters, that is the only difference that is reported.
    """
    settings = sorted(set(_differing_settings(first.get("config", {}), second.get("config", {}))))
    if settings:
        return Differences(
            [f"the configs differ in more than seed and span: {', '.join(settings)}"]
        )
    found, declared = Differences(), _declared_tables()
    for name in sorted(first["sha256"].keys() | second["sha256"].keys()):
        paths = [each["folder"] / name for each in (first, second) if name in each["sha256"]]
        if name in declared:
            tables, columns = [read_table(path) for path in paths], declared[name]
        elif name.startswith("datasets/") and name.endswith(".json"):
            tables = [_fit_table(path) for path in paths]
            rest = " ".join(tables[0].columns.difference(["dataset", *_FIT.split()]))
            columns = Columns(keys="dataset", exact=_FIT, uncompared={Reason.OF_A_FIT: rest})
        else:
            continue
        if len(tables) == 1:  # one of the runs is of a release without this table
            found.left_out[Reason.IN_ONE_ONLY] += count_numbers(tables[0])
        else:
            found.add(compare_tables(tables[0], tables[1], columns), prefix=f"{name}: ")
    if all("claims.csv" in manifest["sha256"] for manifest in (first, second)):
        claims = [read_table(manifest["folder"] / "claims.csv") for manifest in (first, second)]
        found.add(_compare_answers(*claims))
    if not (found.compared or found.problems):
        found.problems.append("the folders have no numbers in common that could be compared")
    return found
