"""What a `Fit` of the law of the process has beyond the α and β of its tail."""

import math
from dataclasses import dataclass

from stablesize.base.display import LabelledRows, Tabular, with_error

_EDGES = {
    "log-series": "the log-series, as if no urn ever exited",
    "Yule-Simon": "the Yule-Simon law, as if no urn ever shrank",
}


@dataclass(frozen=True, repr=False)
class ProcessFit(Tabular):
    """The law's two parameters, from the rates of birth b, death d and exit κ.

    ``shape`` is κ/(κ+d). It describes the shape of the law, and is no measured turnover.
    ``growth`` is b/(κ+d). ``mean`` is that of the law from xmin to xmax, and may be infinite.
    ``edge`` is "log-series" at shape 0, "Yule-Simon" at shape 1, and otherwise None.
    """

    shape: float
    shape_se: float
    growth: float
    growth_se: float
    mean: float
    edge: str | None

    def _rows(self) -> LabelledRows:
        shape = with_error(self.shape, self.shape_se)
        yield "shape κ/(κ+d)", f"{shape} (it describes the law, and measures no turnover)"
        yield "growth b/(κ+d)", with_error(self.growth, self.growth_se)
        if self.edge:
            yield "edge of the family", _EDGES[self.edge]
        yield "mean of the law", "infinite" if math.isinf(self.mean) else f"{self.mean:.3g}"
