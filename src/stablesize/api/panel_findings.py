"""The parts of a `PanelResult`: the rates, the growth rates and the assumptions."""

import math
from dataclasses import dataclass
from typing import Any

from stablesize.base.display import LabelledRows, Tabular, listed, with_error
from stablesize.base.quantiles import Z_95
from stablesize.inference.panels.assumptions import Assumption
from stablesize.inference.panels.growth import FEWEST_CHANGES, FEWEST_MOVES, GrowthBySize
from stablesize.inference.panels.leavers import Leavers
from stablesize.inference.panels.measurement import Measurement

__all__ = ["Assumption", "GrowthRates", "PanelRates", "growth_of", "rates_of"]

_SHAPES = {
    "tent": "tent-shaped",
    "Gaussian": "nearer to a Gaussian than to a tent",
    None: "not clearly of either shape",
}


@dataclass(frozen=True, repr=False)
class PanelRates(Tabular):
    """A ball's rates of ``birth`` and ``death``, and a member's rate of ``exit``, per ``unit``.

    ``birth`` is the mean over time of ``births``, which has the rate from each period to the next.
    Each rate has a standard error, such as ``birth_se``. All of these are fitted under the process.

    ``leaving`` is counted instead. It is the rate at which members vanished, whether by exit or by
    shrinking away, which they did ``left`` times. At 95%, ``exit_bound`` is above it, and so above
    the true rate of exit.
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
        yield f"fitted rates per {self.unit}", fitted_rates(self, with_exit=True)
        yield f"counted rate per {self.unit}", counted_rate(self)


def fitted_rates(rates: PanelRates, with_exit: bool) -> str:
    """The rates that rest on the process, in words."""
    birth = _rate_in_words(rates.birth, rates.birth_se)
    death = _rate_in_words(rates.death, rates.death_se)
    exit_rate = f", exit {_rate_in_words(rates.exit, rates.exit_se)}" if with_exit else ""
    return f"birth {birth}, death {death}{exit_rate}"


def counted_rate(rates: PanelRates) -> str:
    """The rate that rests on no model, in words."""
    return (
        f"leaving {rates.leaving:.2g}, from {rates.left:,} members that vanished; so exit is at "
        f"most {rates.exit_bound:.2g}"
    )


def _rate_in_words(rate: float, error: float) -> str:
    return with_error(rate, error) if rate else "0"


def rates_of(measurement: Measurement, leavers: Leavers, unit: str) -> PanelRates:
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
        exit_bound=leavers.highest_rate,
    )


@dataclass(frozen=True, repr=False)
class GrowthRates(Tabular):
    """The spread of growth rates falls with the size n as n^-``omega``; ``interval`` is at 95%.

    ``shape`` is that of the growth rates within the classes of size, and ``pooled_shape`` that of
    all classes together. Each is "Gaussian", "tent", or None where the data cannot tell.
    Each of the ``classes`` has the keys low, high, size, changes, spread and shape.
    ``why_not`` is the reason why ω was not measured, or None if it was.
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
            count = f"a tent is likelier in {shapes.count('tent')} of {len(shapes)} classes"
            yield "growth within a class of size", f"{_SHAPES[self.shape]} ({count})"
            yield "  all classes together", _SHAPES[self.pooled_shape]
        elif self.classes:
            yield "growth within a class of size", "the changes are too small to show a shape"


def _why_no_omega(growth: GrowthBySize) -> str | None:
    if growth.omega is not None:
        return None
    usable = "one is" if growth.classes else "none is"
    if growth.left_out:
        return (
            f"it takes two classes of size, and {usable} left. Classes were passed over where "
            f"{listed(growth.left_out, 'or')}"
        )
    return (
        f"it takes two classes of size with {FEWEST_CHANGES} changes each, of which {FEWEST_MOVES} "
        f"are not 0, and {usable} so large"
    )


def growth_of(growth: GrowthBySize) -> GrowthRates:
    """What a user is shown of the growth rates."""
    interval = None
    if growth.omega is not None:
        margin = Z_95 * growth.omega_se
        interval = (growth.omega - margin, growth.omega + margin)
    keys = ("low", "high", "size", "changes", "spread", "shape")
    classes = [{key: getattr(each, key) for key in keys} for each in growth.classes]
    why_not = _why_no_omega(growth)
    return GrowthRates(growth.omega, interval, growth.shape, growth.pooled_shape, classes, why_not)
