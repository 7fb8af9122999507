"""A substitute for the manifest, in a folder that holds only part of a run.

The manifest lists the checksum of every result and the versions of the packages. Each result also
has a *record*, a JSON file with the same facts about itself and the files beside it, and with the
checksums of its inputs.
"""

from pathlib import Path
from typing import Any

from stablesize.base.errors import StablesizeError
from stablesize.replication.catalogue import EXPERIMENTS
from stablesize.replication.engine import packages
from stablesize.replication.engine.provenance import changed_inputs, file_hash
from stablesize.replication.engine.store import DamagedError, read_record
from stablesize.replication.experiments.urns.cases import TURNOVERS

# The keys of `TURNOVERS` are the paper's cases I, II and III, each of which has a folder.
_FOLDERS = [*EXPERIMENTS, *(f"case_{case}" for case in TURNOVERS)]
_FOLDERS += ["figures", "datasets", "real_panels"]
_WITH_CHECKSUM = (".csv", ".npz", ".pdf", ".png", ".svg")


def _results_in(folder: Path) -> list[Path]:
    """Return the result files in ``folder``, without partial files and checkpoints."""
    files = [*folder.glob("claims.*"), *folder.glob("checks.*")]
    files += [path for name in _FOLDERS for path in (folder / name).rglob("*.*")]
    return sorted(p for p in files if not p.name.startswith(".") and ".checkpoint" not in p.name)


def from_records(folder: Path) -> dict[str, Any]:
    """Build a manifest from the checksums and versions in the results' own JSON records.

    Its ``problems`` are the damaged records, the results without one, and the stale results. A
    result is stale if one of its inputs in ``folder`` has changed since it was made.
    """
    files = _results_in(folder)
    records = [path for path in files if path.suffix == ".json"]
    if not records:
        raise StablesizeError(f"{folder} has no manifest.json and no results", "no_results")
    sums: dict[Path, str | None] = {}
    made_with, problems = {}, []
    for path in records:
        try:
            record = read_record(path)
        except DamagedError as error:
            problems.append(str(error))
            continue
        sums[path] = file_hash(path)
        sums |= {path.with_name(name): each for name, each in record.get("sha256", {}).items()}
        made_with[path.relative_to(folder).as_posix()] = record.get(packages.KEY, {})
        for source in map(Path, changed_inputs(path, record)):
            if source.exists() and source.resolve().is_relative_to(folder.resolve()):
                problems.append(f"{path} was made from another version of {source}")
    unrecorded = [path for path in files if path.suffix in _WITH_CHECKSUM and path not in sums]
    problems += [f"{path} has no record with its checksum" for path in unrecorded]
    return {
        "folder": folder,
        "problems": problems,
        "sha256": {path.relative_to(folder).as_posix(): each for path, each in sums.items()},
        **packages.manifest_entries(made_with),
    }
