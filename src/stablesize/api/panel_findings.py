"""The parts of a `PanelResult`: the rates, the growth rates and the assumptions."""

import math
from dataclasses import dataclass
from typing import Any

from stablesize.base.display import LabelledRows, Tabular, with_error
from stablesize.base.quantiles import Z_95
from stablesize.inference.panels.assumptions import Assumption
from stablesize.inference.panels.growth import FEWEST_CHANGES, GrowthBySize
from stablesize.inference.panels.measurement import Measurement

__all__ = ["Assumption", "GrowthRates", "PanelRates", "growth_of", "rates_of"]

_SHAPES = {"tent": "tent-shaped", "Gaussian": "Gaussian", None: "not clearly of either shape"}


@dataclass(frozen=True, repr=False)
class PanelRates(Tabular):
    """A ball's rates of ``birth`` and ``death``, and a member's rate of ``exit``, per ``unit``.

    ``birth`` is the mean over time of ``births``, which has the rate from each period to the next.
    Each rate has a standard error, such as ``birth_se``.
    """

    unit: str
    birth: float
    birth_se: float
    death: float
    death_se: float
    exit: float
    exit_se: float
    births: list[float]

    def _rows(self) -> LabelledRows:
        birth = _rate_in_words(self.birth, self.birth_se)
        death = _rate_in_words(self.death, self.death_se)
        exit_rate = _rate_in_words(self.exit, self.exit_se)
        yield f"rates per {self.unit}", f"birth {birth}, death {death}, exit {exit_rate}"


def _rate_in_words(rate: float, error: float) -> str:
    return with_error(rate, error) if rate else "0"


def rates_of(measurement: Measurement, unit: str) -> PanelRates:
    """The measured rates for each ``unit`` of time, as means over the whole panel.

    At a turnover of 0 or 1, one rate is 0 and has no error. Only the turnover's interval bounds it.
    """
    durations = measurement.pairs.durations
    total_time = durations.sum()
    birth, birth_se = measurement.estimate(lambda rates: rates.birth / total_time)
    death, death_se = measurement.estimate(lambda rates: rates.death / total_time)
    exit_rate, exit_se = measurement.estimate(lambda rates: rates.exit / total_time)
    if measurement.turnover == 1:
        death = 0.0
        death_se = math.nan
    if measurement.turnover == 0:
        exit_rate = 0.0
        exit_se = math.nan
    births = (measurement.rates.birth / durations).tolist()
    return PanelRates(unit, birth, birth_se, death, death_se, exit_rate, exit_se, births)


@dataclass(frozen=True, repr=False)
class GrowthRates(Tabular):
    """The spread of growth rates falls with the size n as n^-``omega``; ``interval`` is at 95%.

    ``shape`` is that of the growth rates within the classes of size, and ``pooled_shape`` that of
    all classes together. Each is "Gaussian", "tent", or None where the data cannot tell.
    Each of the ``classes`` has the keys low, high, size, changes, spread and shape.
    """

    omega: float | None
    interval: tuple[float, float] | None
    shape: str | None
    pooled_shape: str | None
    classes: list[dict[str, Any]]

    def _rows(self) -> LabelledRows:
        if self.omega is None or self.interval is None:
            yield "ω", f"not measured; it takes two classes of size with {FEWEST_CHANGES} changes"
        else:
            low, high = self.interval
            sizes = f"sizes {self.classes[0]['low']:,} to {self.classes[-1]['high']:,}"
            yield "ω", f"{self.omega:.2f} (95% interval {low:.2f} to {high:.2f}), from {sizes}"
        shapes = [each["shape"] for each in self.classes if each["shape"]]
        if shapes:
            count = f"a tent is likelier in {shapes.count('tent')} of {len(shapes)} classes"
            yield "growth within a class of size", f"{_SHAPES[self.shape]} ({count})"
            yield "  all classes together", _SHAPES[self.pooled_shape]
        else:
            yield (
                "growth within a class of size",
                "the changes are too few or small to show a shape",
            )


def growth_of(growth: GrowthBySize) -> GrowthRates:
    """What a user is shown of the growth rates."""
    interval = None
    if growth.omega is not None:
        margin = Z_95 * growth.omega_se
        interval = (growth.omega - margin, growth.omega + margin)
    keys = ("low", "high", "size", "changes", "spread", "shape")
    classes = [{key: getattr(each, key) for key in keys} for each in growth.classes]
    return GrowthRates(growth.omega, interval, growth.shape, growth.pooled_shape, classes)
