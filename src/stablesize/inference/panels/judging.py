"""Does the process describe a panel? Its measured turnover, its prediction and its assumptions."""

import contextlib
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from stablesize import limits
from stablesize.bins import Law
from stablesize.display import Rows, Tabular, shown_fields
from stablesize.errors import StablesizeError
from stablesize.inference import curves
from stablesize.inference.estimators import distance
from stablesize.inference.fitting import fit
from stablesize.inference.observed import Observed
from stablesize.inference.panels.assumptions import CLAIMS, Assumption, check
from stablesize.inference.panels.histories import Histories
from stablesize.inference.panels.rates import FEWEST_PAIRS, measure
from stablesize.inference.sample import Sample
from stablesize.theory.prediction import FinitePrediction, Prediction, predict

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Q = 0.01  # the estimate is that of the limit of small steps, so the prediction takes small ones
TOLERATED = 0.05  # a distance of the prediction, on top of that which sampling explains
BASELINES = {
    "no_turnover": "the process at turnover 0",
    "fitted": "Eq. (5), fitted to the period before",
    "previous": "the period before",
}
_MET = {True: "met", False: "BROKEN", None: "cannot tell"}


@dataclass(frozen=True, repr=False)
class PanelResult(Tabular):
    """A test of the process on a panel. It is no forecast.

    ``turnover`` and its 95% ``interval`` come from the changes before the period ``held_out``.
    ``distance`` and ``baselines`` are Kolmogorov-Smirnov distances from that period's sizes.
    ``describes`` is None where the data cannot tell, and ``answer`` says the same in words.
    """

    periods: list[str]
    ids: int
    pairs: int
    turnover: float | None
    interval: tuple[float, float] | None
    held_out: str | None
    mean: float
    distance: float | None
    baselines: dict[str, float | None]
    assumptions: dict[str, Assumption]
    describes: bool | None
    answer: str
    notes: list[str]
    _last: Sample = field(repr=False, compare=False)
    _laws: dict[str, Law] = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields, under the keys of ``stablesize panel --json``."""
        assumptions = {name: asdict(each) for name, each in self.assumptions.items()}
        return shown_fields(self) | {"assumptions": assumptions}

    def plot(self, ax: "Axes | None" = None, kind: str = "pmf", **style: Any) -> "Axes":
        """Draw the last period and its prediction, as `Fit.plot` draws data and their law."""
        from stablesize.plotting.overlay import overlay

        data, laws = self._curves(kind)
        line = ("predicted", laws["predicted"]) if "predicted" in laws else None
        return overlay(ax, kind, style, (f"period {self.periods[-1]}", data), line)

    def _curves(self, kind: str) -> tuple[curves.Curve, dict[str, curves.Curve]]:
        curves.check_kind(kind)
        edges = curves.whole_edges(self._last.sizes[-1])
        laws = {name: curves.of_law(law, edges, kind) for name, law in self._laws.items()}
        return curves.of_sample(self._last, edges, kind), laws

    def _rows(self) -> Rows:
        yield from (("note", note) for note in self.notes)
        span = f"{self.periods[0]} to {self.periods[-1]}"
        yield "panel", f"{self.ids:,} ids in {len(self.periods)} periods, {span}"
        if self.interval:
            interval = "95% interval {:.3g} to {:.3g}".format(*self.interval)
            yield "turnover", f"{self.turnover:.3g} ({interval}), from {self.pairs:,} changes"
        if self.distance is not None:
            yield (
                f"predicting {self.held_out}",
                f"KS distance {self.distance:.3g}, from E = {self.mean:.4g} and that turnover",
            )
        for name, value in self.baselines.items():
            if value is not None:
                yield "  for comparison", f"KS distance {value:.3g} for {BASELINES[name]}"
        for name, each in self.assumptions.items():
            known = each.measured is not None and each.expected is not None
            numbers = (
                f": {each.measured:.3g} where {each.expected:.3g} is expected" if known else ""
            )
            yield CLAIMS[name], f"{_MET[each.met]}{numbers} ({each.about})"
        yield "does the process describe it?", self.answer


def _looks_partial(panel: Histories) -> bool:
    """Whether the last period has lost a tenth of the ids or balls, and more than any before."""
    for weights in (None, np.nan_to_num(panel.size)):
        falls = -np.diff(np.log(np.bincount(panel.period, weights)))
        if falls[-1] > max(0.1, 1.5 * np.abs(falls[:-1]).max(initial=0)):
            return True
    return False


def _process(before: Sample, turnover: float) -> Prediction | FinitePrediction:
    urns = before.n if before.n >= limits.FEWEST_MEMBERS else None
    return predict(before.mean(before.sizes), turnover, Q, urns=urns)


def _laws(before: Sample, turnover: float | None, notes: list[str]) -> dict[str, Law]:
    """The prediction and its baselines, as far as they exist."""
    previous = Observed()
    previous.add(before.sizes.astype(np.int64), before.counts.astype(np.int64))
    laws: dict[str, Law] = {}
    try:
        if turnover is not None:
            laws["predicted"] = process = _process(before, turnover)
            notes += getattr(process, "warnings", [])
        laws["no_turnover"] = _process(before, 0)
    except StablesizeError as error:
        notes.append(f"The process gives no prediction here: {error}.")
    with contextlib.suppress(StablesizeError):
        laws["fitted"] = fit(before)
    return laws | {"previous": previous}


def _answer(assumptions: dict[str, Assumption], predicts: bool | None) -> tuple[bool | None, str]:
    outcomes = {CLAIMS[name]: each.met for name, each in assumptions.items()}
    broken = "; ".join(claim for claim, met in outcomes.items() if met is False)
    if broken or predicts is False:
        reasons = [f"These assumptions break: {broken}."] * bool(broken)
        reasons += ["The prediction misses the held-out period."] * (predicts is False)
        return False, " ".join(["No.", *reasons])
    outcomes["the prediction holds"] = predicts
    if untested := "; ".join(claim for claim, met in outcomes.items() if met is None):
        return (
            None,
            f"These data cannot tell. Nothing breaks, but they do not show that: {untested}.",
        )
    return True, "Yes, as far as these checks go: its assumptions are met and its prediction holds."


def judge(panel: Histories) -> PanelResult:
    """Measure on all periods but the last, predict the last, and check the assumptions."""
    notes, holds_out = list(panel.notes), len(panel.labels) > 2
    earlier = panel.without_last() if holds_out else panel
    if partial := _looks_partial(panel):
        effect = "It is left out of the answer." if holds_out else "What it lacks counts as exits."
        notes.append(f"The last period, {panel.labels[-1]}, looks partial. {effect}")
    members = np.bincount(earlier.period)
    if members.max() > 1.5 * members.min():
        notes.append(
            f"The number of ids varies from {members.min():,} to {members.max():,}, while the "
            "process keeps it fixed."
        )
    found = measure(earlier.pairs(1))
    turnover, interval = (found.turnover, found.interval()) if found else (None, None)
    if not found:
        notes.append(
            f"No turnover can be measured. That takes {FEWEST_PAIRS} changes from one period to "
            "the next, from sizes up to 10 million, with some loss among them and no extreme leaps."
        )
    before, last = earlier.snapshot(-1), panel.snapshot(-1)
    laws = _laws(before, turnover, notes) if holds_out else {}
    if not holds_out:
        notes.append("With two periods, both went into the turnover, and nothing was held out.")
    distances = {name: distance(law, last) for name, law in laws.items()}
    predicts = None
    if interval and "predicted" in laws and not partial:
        others = (distance(_process(before, mu), last) for mu in np.linspace(*interval, 5))
        allowed = TOLERATED + 1.63 / np.sqrt(last.n)
        predicts = bool(distances["predicted"] <= allowed or any(d <= allowed for d in others))
    assumptions = check(earlier if partial else panel)
    describes, answer = _answer(assumptions, predicts)
    return PanelResult(
        periods=panel.labels,
        ids=int(np.count_nonzero(np.diff(panel.member))) + 1,
        pairs=len(found.pairs.before) if found else 0,
        turnover=turnover,
        interval=interval,
        held_out=panel.labels[-1] if holds_out else None,
        mean=before.mean(before.sizes),
        distance=distances.get("predicted"),
        baselines={name: distances.get(name) for name in BASELINES},
        assumptions=assumptions,
        describes=describes,
        answer=answer,
        notes=notes,
        _last=last,
        _laws=laws,
    )
