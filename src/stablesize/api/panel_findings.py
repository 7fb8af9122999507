"""The parts of a `PanelResult`: the rates, the growth rates and the assumptions.

A panel has the sizes of the same members in several periods. Under the process, a birth adds one
unit to a member's size, a death removes one, and an exit removes the whole member. The turnover is
exit / (exit + death). A growth rate is a surviving member's size divided by its size one period
before, and a size class is one of the ranges 5 to 9, 10 to 19 and so on.
"""

import math
from dataclasses import dataclass
from typing import Any

from stablesize.base.display import LabelledRows, Tabular, listed, with_error
from stablesize.base.quantiles import Z_95
from stablesize.inference.panels.assumptions import Assumption
from stablesize.inference.panels.growth import MIN_CHANGES, MIN_NONZERO_CHANGES, GrowthBySize
from stablesize.inference.panels.leavers import Leavers
from stablesize.inference.panels.measurement import Measurement

__all__ = ["Assumption", "GrowthRates", "PanelRates", "growth_of", "rates_of"]

_SHAPES = {
    "tent": "tent-shaped (Laplace)",
    "Gaussian": "closer to Gaussian than to tent-shaped",
    None: "neither clearly Gaussian nor clearly tent-shaped",
}


@dataclass(frozen=True, repr=False)
class PanelRates(Tabular):
    """The rates of ``birth`` and ``death`` per unit of size, and of ``exit`` per member.

    All rates are per ``unit`` of time. ``birth`` is the mean over time of ``births``, which has the
    rate from each period to the next. Each rate has a standard error, such as ``birth_se``. All of
    these are fitted under the process.

    ``leaving`` is counted instead. It is the rate at which members left, whether by exit or by
    shrinking to 0, which they did ``left`` times. ``exit_bound`` is the upper end of its 95%
    interval, and so an upper bound on the true rate of exit.
    """

    unit: str
    birth: float
    birth_se: float
    death: float
    death_se: float
    exit: float
    exit_se: float
    births: list[float]
    left: int
    leaving: float
    exit_bound: float

    def _rows(self) -> LabelledRows:
        return rate_rows(self)


def rate_rows(rates: PanelRates, with_exit: bool = True, caveat: str = "") -> LabelledRows:
    """Yield the printed rows of the fitted rates, with any ``caveat``, and of the counted rate."""
    birth = _format_rate(rates.birth, rates.birth_se)
    death = _format_rate(rates.death, rates.death_se)
    exit_rate = f", exit {_format_rate(rates.exit, rates.exit_se)}" if with_exit else ""
    yield f"fitted rates per {rates.unit}", f"birth {birth}, death {death}{exit_rate}{caveat}"
    leaving = f"leaving {rates.leaving:.2g}, from {rates.left:,} members that left"
    bound = f"the exit rate is at most {rates.exit_bound:.2g}"
    yield f"counted rate per {rates.unit}", f"{leaving}; {bound}"


def _format_rate(rate: float, error: float) -> str:
    """Format a rate with its standard error, as in "0.295 ± 0.009". A rate of 0 has none."""
    return with_error(rate, error) if rate else "0"


def rates_of(measurement: Measurement, leavers: Leavers, unit: str) -> PanelRates:
    """Return the fitted rates per ``unit`` of time, as means over the whole panel.

    ``measurement.rates`` has each period's rates multiplied by its duration, and ``estimate`` sums
    a quantity over the periods and adds its standard error. At a turnover of 0 the rate of exit is
    0, and at 1 that of death is. That rate has no error, and only the turnover's interval bounds
    it.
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
    return PanelRates(
        unit=unit,
        birth=birth,
        birth_se=birth_se,
        death=death,
        death_se=death_se,
        exit=exit_rate,
        exit_se=exit_se,
        births=(measurement.rates.birth / durations).tolist(),
        left=leavers.left,
        leaving=leavers.rate,
        exit_bound=leavers.max_rate,
    )


@dataclass(frozen=True, repr=False)
class GrowthRates(Tabular):
    """The dependence of the members' growth rates on their size.

    The spread (standard deviation) of the growth rates falls with the size n as n^-``omega``, and
    ``interval`` is the 95% interval of ω. ``why_not`` is the reason why ω was not measured, or None
    if it was.

    ``shape`` is that of the growth rates within the size classes, and ``pooled_shape`` that of all
    classes together. Each is "Gaussian", "tent" (Laplace), or None if the test is inconclusive.
    Each of the ``classes`` covers the sizes from "low" to "high". Its other keys are "size", the
    geometric mean size; "changes", the number of growth rates; and their "spread" and "shape".
    """

    omega: float | None
    interval: tuple[float, float] | None
    shape: str | None
    pooled_shape: str | None
    classes: list[dict[str, Any]]
    why_not: str | None

    def _rows(self) -> LabelledRows:
        if self.omega is None or self.interval is None:
            yield "ω", f"not measured, because {self.why_not}"
        else:
            low, high = self.interval
            sizes = f"sizes {self.classes[0]['low']:,} to {self.classes[-1]['high']:,}"
            yield "ω", f"{self.omega:z.2f} (95% interval {low:z.2f} to {high:z.2f}), from {sizes}"
        shapes = [each["shape"] for each in self.classes if each["shape"]]
        if shapes:
            count = f"a tent fits better in {shapes.count('tent')} of {len(shapes)} classes"
            yield "growth within a size class", f"{_SHAPES[self.shape]} ({count})"
            yield "  all classes pooled", _SHAPES[self.pooled_shape]
        elif self.classes:
            yield "growth within a size class", "the changes are too small to show a shape"


def _why_no_omega(growth: GrowthBySize) -> str | None:
    """Return the reason why ω was not estimated, or None if it was.

    The reason is a clause to follow "because". ``growth.left_out`` has a phrase for each reason why
    a class was dropped although it had enough transitions.
    """
    if growth.omega is not None:
        return None
    usable = "only one" if growth.classes else "none"
    if growth.left_out:
        reasons = listed(growth.left_out, "or")
        return f"it needs two size classes, and {usable} remains. Classes are left out if {reasons}"
    return (
        f"it needs two size classes with {MIN_CHANGES} transitions each, of which "
        f"{MIN_NONZERO_CHANGES} change the size, and {usable} has that many"
    )


def growth_of(growth: GrowthBySize) -> GrowthRates:
    """Return the public summary of the growth rates by size."""
    interval = None
    if growth.omega is not None:
        margin = Z_95 * growth.omega_se
        interval = (growth.omega - margin, growth.omega + margin)
    keys = ("low", "high", "size", "changes", "spread", "shape")
    classes = [{key: getattr(each, key) for key in keys} for each in growth.classes]
    why_not = _why_no_omega(growth)
    return GrowthRates(growth.omega, interval, growth.shape, growth.pooled_shape, classes, why_not)
