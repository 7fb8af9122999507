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
    """Return the installed version of the package ``name``, or "not installed"."""
    try:
        return version(name)
    except PackageNotFoundError:
        return "not installed"


@cache
def installed() -> dict[str, str]:
    """Return the versions of Python and of the packages in `NAMES` that this process uses."""
    return {"python": platform.python_version()} | {name: _version(name) for name in sorted(NAMES)}


def html_tag() -> str:
    """Return the `installed` versions as a meta tag, for a page without a JSON record beside it."""
    return f'<meta name="{KEY}" content="{html.escape(json.dumps(installed()))}">'


def in_html(page: str) -> Versions:
    """Return the versions that `html_tag` wrote into ``page``."""
    found = re.search(f'<meta name="{KEY}" content="(.*?)">', page)
    return json.loads(html.unescape(found[1])) if found else {}


def manifest_entries(made_with: dict[str, Versions]) -> dict[str, dict[str, object]]:
    """Return the keys ``packages`` and ``mixed_origin`` of a manifest.

    ``made_with`` maps the path of each result to the versions that made it. ``packages`` has the
    version of each package, or several with commas between them. ``mixed_origin`` lists the results
    by version, for each package that occurs in more than one version.
    """
    versions: dict[str, dict[str, list[str]]] = {name: {} for name in installed()}
    for result, used in sorted(made_with.items()):
        for name, found in versions.items():
            found.setdefault(used.get(name, UNKNOWN), []).append(result)
    return {
        "packages": {name: ", ".join(sorted(found)) for name, found in versions.items()},
        "mixed_origin": {name: found for name, found in versions.items() if len(found) > 1},
    }
