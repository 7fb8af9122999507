"""Where the workflow's own files are, in a checkout and in an installed wheel."""

from pathlib import Path

from stablesize.base.fingerprint import PACKAGE


def workflow_root() -> Path:
    """The folder of the Snakefile: inside an installed wheel, or else the checkout."""
    bundled = PACKAGE / "bundled"
    return bundled if bundled.is_dir() else PACKAGE.parent.parent


def cluster_script(name: str) -> str:
    """The full path of a script of the profile cluster-generic."""
    return str(workflow_root() / "workflow/profiles/cluster-generic" / name)
