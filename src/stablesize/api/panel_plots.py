"""The plots of a panel: the last period with its prediction, and the growth rates.

A growth rate is a surviving member's size divided by its size one period before. A curve is a table
with the columns size and P, where P is the probability per size for the kind "pmf", and the share
of that size or more for "sf".
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from stablesize.base.arrays import Floats
from stablesize.base.bins import Distribution
from stablesize.base.errors import StablesizeError
from stablesize.inference.panels.growth import density_of_scaled
from stablesize.inference.samples import curves
from stablesize.inference.samples.sample import Sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from stablesize.plotting.figure import RecordedFigure


@dataclass(frozen=True)
class PanelPlots:
    """The data behind the plots of a panel, and the methods that draw them.

    ``distributions`` has the prediction of the ``last_sizes`` and its baselines, by name.
    ``classes`` are the size classes of `GrowthRates`. ``scaled_growth`` has the deviation of each
    growth rate from that of its period and class, in standard deviations of the class.
    """

    last_period: str
    last_sizes: Sample
    distributions: dict[str, Distribution]
    classes: list[dict[str, Any]]
    scaled_growth: Floats

    def size_curves(self, kind: str) -> tuple[curves.Curve, dict[str, curves.Curve]]:
        """Return the "pmf" or "sf" curve of the last period, and that of each distribution."""
        curves.check_kind(kind)
        edges = curves.discrete_edges(self.last_sizes.sizes[-1])
        by_name = {
            name: curves.of_distribution(each, edges, kind)
            for name, each in self.distributions.items()
        }
        return curves.of_sample(self.last_sizes, edges, kind), by_name

    def growth_density(self) -> curves.Curve:
        """Return the histogram of the standardised growth rates within the size classes.

        Its columns are the centre ``growth`` of each bin, the density ``P`` and its error ``P_se``.
        """
        return density_of_scaled(self.scaled_growth)

    def overlay(self, ax: "Axes | None", kind: str, style: dict[str, Any]) -> "Axes":
        """Draw one kind of plot on the user's axes, for `PanelResult.plot`.

        "pmf" and "sf" show the last period and its prediction. "spread" shows the standard
        deviation of the growth rates by size, and "growth" shows their distribution.
        """
        from stablesize.plotting.growth_rates import overlay_shape, overlay_spread
        from stablesize.plotting.overlay import overlay

        if kind == "spread":
            return overlay_spread(ax, self.classes, style)
        if kind == "growth":
            return overlay_shape(ax, self.growth_density(), style)
        if kind not in ("pmf", "sf"):
            message = f"kind must be 'pmf', 'sf', 'spread' or 'growth', not {kind!r}"
            raise StablesizeError(message, "bad_option", "kind")
        data, models = self.size_curves(kind)
        line = ("predicted", models["predicted"]) if "predicted" in models else None
        return overlay(ax, kind, style, (f"period {self.last_period}", data), line)

    def figure(self, title: str, measure_name: str) -> "RecordedFigure":
        """Return the figure for ``--plot``, with the sizes, the spreads and the growth rates."""
        from stablesize.plotting.held_out import draw_panel

        data, models = self.size_curves("sf")
        title = f"{title} {self.last_period}"
        return draw_panel(title, measure_name, data, models, self.classes, self.growth_density())
