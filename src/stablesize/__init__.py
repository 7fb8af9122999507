"""The stable size process of Metzig & Colijn (2020), doi:10.3390/e22030312.

The names exported here are the public library; every submodule is internal.
They load on first use, so that a short job pays only for what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stablesize.errors import StablesizeError
    from stablesize.inference.alternatives import Comparison, Comparisons
    from stablesize.inference.fitting import Fit, fit
    from stablesize.inference.goodness import GoodnessOfFit
    from stablesize.inference.panels.assumptions import Assumption
    from stablesize.inference.panels.frames import panel
    from stablesize.inference.panels.judging import PanelResult
    from stablesize.inference.turnover import TurnoverEstimate
    from stablesize.simulation import SimulatedNetwork, Simulation, simulate, simulate_network
    from stablesize.theory.maxent import MaximumEntropy, maximum_entropy
    from stablesize.theory.prediction import FinitePrediction, Prediction, predict

__version__ = "1.0.0"
__all__ = [
    "Assumption",
    "Comparison",
    "Comparisons",
    "FinitePrediction",
    "Fit",
    "GoodnessOfFit",
    "MaximumEntropy",
    "PanelResult",
    "Prediction",
    "SimulatedNetwork",
    "Simulation",
    "StablesizeError",
    "TurnoverEstimate",
    "fit",
    "maximum_entropy",
    "panel",
    "predict",
    "simulate",
    "simulate_network",
]

_HOMES = {
    "Assumption": "inference.panels.assumptions",
    "panel": "inference.panels.frames",
    "PanelResult": "inference.panels.judging",
    "StablesizeError": "errors",
    "Comparison": "inference.alternatives",
    "Comparisons": "inference.alternatives",
    "Fit": "inference.fitting",
    "fit": "inference.fitting",
    "GoodnessOfFit": "inference.goodness",
    "TurnoverEstimate": "inference.turnover",
    "SimulatedNetwork": "simulation",
    "Simulation": "simulation",
    "simulate": "simulation",
    "simulate_network": "simulation",
    "MaximumEntropy": "theory.maxent",
    "maximum_entropy": "theory.maxent",
    "FinitePrediction": "theory.prediction",
    "Prediction": "theory.prediction",
    "predict": "theory.prediction",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'stablesize' has no attribute {name!r}")
    return getattr(import_module(f"stablesize.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
