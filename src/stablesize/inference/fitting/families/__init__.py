"""The registry of the models that can be fitted. Each has a module here, named by its key.

The modules load on first use, so that the config and ``--help`` can list the keys without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled

if TYPE_CHECKING:
    from stablesize.inference.fitting.family import Family

FAMILY_KEYS = [
    "cutoff",
    "power",
    "exponential",
    "lognormal",
    "stretched_exponential",
    "process",
    "logseries",
]


def family_named(key: str) -> "Family":
    """Return the family with this key, or raise an error if there is none."""
    if key not in FAMILY_KEYS:
        message = f"{spelled('law')} must be one of {', '.join(FAMILY_KEYS)}, not {key!r}"
        raise StablesizeError(message, "bad_option", "law")
    return import_module(f"stablesize.inference.fitting.families.{key}").FAMILY
