"""The manifest: what was run, with what, and the checksum of each result."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from stablesize import __version__
from stablesize.base.errors import StablesizeError
from stablesize.base.fingerprint import package_hash
from stablesize.replication.engine import packages
from stablesize.replication.engine.provenance import changed_inputs, file_hash
from stablesize.replication.engine.store import check_sum, read_file, read_record, write_record


def write_manifest(results: Iterable[str], config: dict[str, Any], output: str) -> None:
    """Write the manifest ``output``, which lists ``results`` by their paths from its folder.

    Raise an error if a result is damaged, or was made from an input that has since changed. The
    versions of the packages are those that the results themselves name, and not those installed
    now.
    """
    folder, sums = Path(output).parent, {}
    made_with: dict[str, packages.Versions] = {}
    stale: list[str] = []
    for path in map(Path, results):
        name = path.relative_to(folder).as_posix()
        sums[name] = file_hash(path)  # it remembers, so the checks below read nothing again
        if sums[name] is None:
            raise StablesizeError(f"cannot read {path}", "cannot_read")
        if path.suffix == ".html":
            made_with[name] = packages.in_html(read_file(path).decode())
        elif path.suffix == ".json":  # nothing damaged may get a good checksum here
            record = read_record(path)
            made_with[name] = record.get(packages.KEY, {})
            for beside, checksum in record.get("sha256", {}).items():
                check_sum(path.with_name(beside), file_hash(path.with_name(beside)), checksum)
            for source in changed_inputs(path, record):
                stale.append(f"{path} was made from another version of {source}")
    if stale:
        advice = "Delete these results and run the workflow again."
        raise StablesizeError("\n".join([*stale, advice]), "stale")
    write_record(
        output,
        {
            "seed": config["seed"],
            "config": config,
            "code": {"version": __version__, "hash": package_hash()},
            **packages.manifest_entries(made_with),
            "sha256": dict(sorted(sums.items())),
        },
    )
