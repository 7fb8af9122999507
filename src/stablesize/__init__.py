"""The stable size process of Metzig & Colijn (2020), doi:10.3390/e22030312.

The names exported here are the public library; every submodule is internal.
They load on first use, so that a short job pays only for what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stablesize.api.fit import Fit, fit
    from stablesize.api.fit_results import Comparisons, GoodnessOfFit, ProcessFit
    from stablesize.api.maximum_entropy import MaximumEntropy, maximum_entropy
    from stablesize.api.network import SimulatedNetwork, simulate_network
    from stablesize.api.panel import PanelResult, panel
    from stablesize.api.panel_findings import Assumption, GrowthRates, PanelRates
    from stablesize.api.predict import FinitePrediction, Prediction, predict
    from stablesize.api.read import FileData, read
    from stablesize.api.simulate import Simulation, simulate
    from stablesize.api.solve import MethodPrediction, SolvedProcess, solve
    from stablesize.api.turnover import TurnoverEstimate
    from stablesize.base.errors import StablesizeError
    from stablesize.inference.fitting.likelihood_ratios import Comparison

__version__ = "1.0.0"
__all__ = [
    "Assumption",
    "Comparison",
    "Comparisons",
    "FileData",
    "FinitePrediction",
    "Fit",
    "GoodnessOfFit",
    "GrowthRates",
    "MaximumEntropy",
    "MethodPrediction",
    "PanelRates",
    "PanelResult",
    "Prediction",
    "ProcessFit",
    "SimulatedNetwork",
    "Simulation",
    "SolvedProcess",
    "StablesizeError",
    "TurnoverEstimate",
    "fit",
    "maximum_entropy",
    "panel",
    "predict",
    "read",
    "simulate",
    "simulate_network",
    "solve",
]

_EXPORTS = {
    "api.fit": ("Fit", "fit"),
    "api.fit_results": ("Comparisons", "GoodnessOfFit", "ProcessFit"),
    "api.maximum_entropy": ("MaximumEntropy", "maximum_entropy"),
    "api.network": ("SimulatedNetwork", "simulate_network"),
    "api.panel": ("PanelResult", "panel"),
    "api.panel_findings": ("Assumption", "GrowthRates", "PanelRates"),
    "api.predict": ("FinitePrediction", "Prediction", "predict"),
    "api.read": ("FileData", "read"),
    "api.simulate": ("Simulation", "simulate"),
    "api.solve": ("MethodPrediction", "SolvedProcess", "solve"),
    "api.turnover": ("TurnoverEstimate",),
    "base.errors": ("StablesizeError",),
    "inference.fitting.likelihood_ratios": ("Comparison",),
}


def __getattr__(name: str) -> Any:
    for module, names in _EXPORTS.items():
        if name in names:
            return getattr(import_module(f"stablesize.{module}"), name)
    raise AttributeError(f"module 'stablesize' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
