"""What the pictures of a panel show: the last period under its prediction, and the growth rates."""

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
    """The data behind the pictures of a panel, and the ways to draw them.

    ``laws`` has the prediction of the ``last_sizes`` and its baselines, by name. ``classes`` are
    those of `GrowthRates`, and ``scaled_growth`` has the growth rates in spreads of their class.
    """

    last_period: str
    last_sizes: Sample
    laws: dict[str, Distribution]
    classes: list[dict[str, Any]]
    scaled_growth: Floats

    def size_curves(self, kind: str) -> tuple[curves.Curve, dict[str, curves.Curve]]:
        """The curve of the last period's sizes, and by name those of the laws."""
        curves.check_kind(kind)
        edges = curves.discrete_edges(self.last_sizes.sizes[-1])
        of_laws = {
            name: curves.of_distribution(law, edges, kind) for name, law in self.laws.items()
        }
        return curves.of_sample(self.last_sizes, edges, kind), of_laws

    def growth_density(self) -> curves.Curve:
        """The shape of the growth rates within the classes of size."""
        return density_of_scaled(self.scaled_growth)

    def overlay(self, ax: "Axes | None", kind: str, style: dict[str, Any]) -> "Axes":
        """Draw one picture on a user's axes, for `PanelResult.plot`."""
        from stablesize.plotting.growth_rates import overlay_shape, overlay_spread
        from stablesize.plotting.overlay import overlay

        if kind == "spread":
            return overlay_spread(ax, self.classes, style)
        if kind == "growth":
            return overlay_shape(ax, self.growth_density(), style)
        if kind not in ("pmf", "sf"):
            raise StablesizeError(f"kind must be 'pmf', 'sf', 'spread' or 'growth', not {kind!r}")
        data, laws = self.size_curves(kind)
        line = ("predicted", laws["predicted"]) if "predicted" in laws else None
        return overlay(ax, kind, style, (f"period {self.last_period}", data), line)

    def figure(self, title: str, measure_name: str) -> "RecordedFigure":
        """All three pictures in one figure, for ``--plot``."""
        from stablesize.plotting.held_out import draw_panel

        data, laws = self.size_curves("sf")
        title = f"{title} {self.last_period}"
        return draw_panel(title, measure_name, data, laws, self.classes, self.growth_density())
