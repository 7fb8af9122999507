"""The versions of the packages with which each result was made."""

import html
import json
import platform
import re
from collections.abc import Mapping
from functools import cache
from importlib.metadata import PackageNotFoundError, version

KEY = "made_with"
UNKNOWN = "unknown"
# Whatever can change the bytes of a result.
NAMES = (
    *("llvmlite", "networkx", "numba", "numpy", "pandas", "scipy"),  # computing
    *("contourpy", "fonttools", "kiwisolver", "matplotlib", "pillow", "pyparsing"),  # drawing
    *("et-xmlfile", "odfpy", "openpyxl", "pyarrow", "xlrd"),  # reading data
    *("pydantic", "pyyaml"),  # reading configs
    *("latex2mathml", "markdown-it-py", "mdit-py-plugins", "papermill", "pybtex"),  # the report
    "snakemake",
)
Versions = Mapping[str, str]


def _version(name: str) -> str:
    try:
        return version(name)
    except PackageNotFoundError:
        return "not installed"


@cache
def installed() -> dict[str, str]:
    """The versions that this process has."""
    return {"python": platform.python_version()} | {name: _version(name) for name in sorted(NAMES)}


def html_tag() -> str:
    """`installed`, for the head of a page, which has no JSON record beside it."""
    return f'<meta name="{KEY}" content="{html.escape(json.dumps(installed()))}">'


def in_html(page: str) -> Versions:
    """What `html_tag` wrote into ``page``."""
    found = re.search(f'<meta name="{KEY}" content="(.*?)">', page)
    return json.loads(html.unescape(found[1])) if found else {}


def by_version(made_with: Mapping[str, Versions]) -> dict[str, dict[str, list[str]]]:
    """From the versions of each result to the results of each version, package by package."""
    results: dict[str, dict[str, list[str]]] = {name: {} for name in installed()}
    for result, versions in sorted(made_with.items()):
        for name, found in results.items():
            found.setdefault(versions.get(name, UNKNOWN), []).append(result)
    return results


def described(made_with: dict[str, Versions]) -> dict[str, dict[str, object]]:
    """The keys ``packages`` and ``mixed_origin`` of a manifest, from each result's versions."""
    versions = by_version(made_with)
    return {
        "packages": {name: ", ".join(sorted(found)) for name, found in versions.items()},
        "mixed_origin": {name: found for name, found in versions.items() if len(found) > 1},
    }
