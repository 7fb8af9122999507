"""The stable size process of Metzig & Colijn (2020), doi:10.3390/e22030312.

The names exported here are the public library; every submodule is internal.
They load on first use, so that a short job pays only for what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stablesize.errors import StablesizeError
    from stablesize.inference.fitting import fit
    from stablesize.simulation import simulate, simulate_network
    from stablesize.theory.maxent import maximum_entropy
    from stablesize.theory.prediction import predict

__version__ = "1.0.0"
__all__ = ["StablesizeError", "fit", "maximum_entropy", "predict", "simulate", "simulate_network"]

_HOMES = {
    "StablesizeError": "errors",
    "fit": "inference.fitting",
    "maximum_entropy": "theory.maxent",
    "predict": "theory.prediction",
    "simulate": "simulation",
    "simulate_network": "simulation",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'stablesize' has no attribute {name!r}")
    return getattr(import_module(f"stablesize.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
