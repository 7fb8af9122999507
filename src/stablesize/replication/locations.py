"""The location of the workflow's own files, in a checkout and in an installed wheel."""

from pathlib import Path

from stablesize.base.fingerprint import PACKAGE


def workflow_root() -> Path:
    """Return the folder of the Snakefile: inside an installed wheel, or else the checkout."""
    bundled = PACKAGE / "bundled"
    return bundled if bundled.is_dir() else PACKAGE.parent.parent


def cluster_script(name: str) -> str:
    """Return the full path of the script ``name`` of the Snakemake profile cluster-generic."""
    return str(workflow_root() / "workflow/profiles/cluster-generic" / name)
