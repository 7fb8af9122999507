"""`panel`: the turnover that a panel shows, and whether the process describes it."""

import contextlib
from collections.abc import Hashable
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from stablesize.api.fit import fit
from stablesize.api.predict import FinitePrediction, Prediction, predict
from stablesize.base import limits
from stablesize.base.bins import Law
from stablesize.base.display import LabelledRows, Tabular, shown_fields
from stablesize.base.errors import StablesizeError
from stablesize.inference.panels.answer import looks_partial, overall_answer
from stablesize.inference.panels.assumptions import CLAIMS, check
from stablesize.inference.panels.frames import histories_of_frame
from stablesize.inference.panels.histories import Histories
from stablesize.inference.panels.rates import FEWEST_PAIRS, measure
from stablesize.inference.samples import curves
from stablesize.inference.samples.distance import ks_distance
from stablesize.inference.samples.empirical import EmpiricalLaw
from stablesize.inference.samples.sample import Sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Q = 0.01  # the estimate is that of the limit of small steps, so the prediction takes small ones
TOLERATED = 0.05  # a distance of the prediction, on top of that which sampling explains
_KOLMOGOROV = 1.63  # √n times a KS distance tops this in one sample of a hundred
_STEADY_IDS = 1.5  # the factor by which the number of ids may vary without a note
BASELINES = {
    "no_turnover": "the process at turnover 0",
    "fitted": "Eq. (5), fitted to the period before",
    "previous": "the period before",
}
_MET = {True: "met", False: "BROKEN", None: "cannot tell"}


@dataclass(frozen=True)
class Assumption:
    """``met`` is None where the data cannot tell. ``about`` says what was measured."""

    measured: float | None
    expected: float | None
    met: bool | None
    about: str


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

        data, laws = held_out_curves(self, kind)
        line = ("predicted", laws["predicted"]) if "predicted" in laws else None
        return overlay(ax, kind, style, (f"period {self.periods[-1]}", data), line)

    def _rows(self) -> LabelledRows:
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


def panel(
    frame: Any, id: Hashable = "id", period: Hashable = "period", size: Hashable | None = None
) -> PanelResult:
    """Measure the turnover from how sizes change, and test whether the process describes them.

    Parameters
    ----------
    frame
        A pandas DataFrame, or anything that makes one, with a row for each id in each period.
        An id that is absent from a period, or has size 0 there, has exited.
    id, period
        The names of those columns. Periods are years, whole numbers, months, quarters or dates,
        and must be evenly spaced.
    size
        The column of the sizes. Without it, the size of an id is the number of its rows.

    Returns
    -------
    PanelResult
        The ``turnover`` and its ``interval``, the ``distance`` of the prediction from the last
        period beside its ``baselines``, the ``assumptions``, and the ``answer``.

    Examples
    --------
    Counts that only scatter about fixed rates are not made by the process:

    >>> import numpy as np
    >>> from stablesize import panel
    >>> random = np.random.default_rng(1)
    >>> counts = random.poisson(random.gamma(0.5, 20, 1000), (6, 1000))
    >>> year, shop = np.indices(counts.shape).reshape(2, -1)
    >>> result = panel({"shop": shop, "year": year, "n": counts.ravel()}, "shop", "year", "n")
    >>> result.describes, round(result.assumptions["lag_ratio"].measured, 1)
    (False, 0.5)
    """
    return judge(histories_of_frame(frame, id, period, size))


def _process(before: Sample, turnover: float) -> Prediction | FinitePrediction:
    urns = before.n if before.n >= limits.FEWEST_MEMBERS else None
    return predict(before.mean(before.sizes), turnover, Q, urns=urns)


def _laws(before: Sample, turnover: float | None, notes: list[str]) -> dict[str, Law]:
    """The prediction and its baselines, as far as they exist."""
    previous = EmpiricalLaw()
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


def judge(history: Histories) -> PanelResult:
    """Measure on all periods but the last, predict the last, and check the assumptions."""
    notes, holds_out = list(history.notes), len(history.labels) > 2
    earlier = history.without_last() if holds_out else history
    if partial := looks_partial(history):
        effect = "It is left out of the answer." if holds_out else "What it lacks counts as exits."
        notes.append(f"The last period, {history.labels[-1]}, looks partial. {effect}")
    members = np.bincount(earlier.period)
    if members.max() > _STEADY_IDS * members.min():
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
    before, last = earlier.snapshot(-1), history.snapshot(-1)
    laws = _laws(before, turnover, notes) if holds_out else {}
    if not holds_out:
        notes.append("With two periods, both went into the turnover, and nothing was held out.")
    distances = {name: ks_distance(law, last) for name, law in laws.items()}
    predicts = None
    if interval and "predicted" in laws and not partial:
        others = (ks_distance(_process(before, mu), last) for mu in np.linspace(*interval, 5))
        allowed = TOLERATED + _KOLMOGOROV / np.sqrt(last.n)
        predicts = bool(distances["predicted"] <= allowed or any(d <= allowed for d in others))
    checks = check(earlier if partial else history)
    describes, answer = overall_answer(checks, predicts)
    return PanelResult(
        periods=history.labels,
        ids=int(np.count_nonzero(np.diff(history.member))) + 1,
        pairs=len(found.pairs.before) if found else 0,
        turnover=turnover,
        interval=interval,
        held_out=history.labels[-1] if holds_out else None,
        mean=before.mean(before.sizes),
        distance=distances.get("predicted"),
        baselines={name: distances.get(name) for name in BASELINES},
        assumptions={name: Assumption(*each) for name, each in checks.items()},
        describes=describes,
        answer=answer,
        notes=notes,
        _last=last,
        _laws=laws,
    )


def held_out_curves(result: PanelResult, kind: str) -> tuple[curves.Curve, dict[str, curves.Curve]]:
    """The last period's sizes, and by name its prediction and the baselines."""
    curves.check_kind(kind)
    edges = curves.whole_edges(result._last.sizes[-1])
    laws = {name: curves.of_law(law, edges, kind) for name, law in result._laws.items()}
    return curves.of_sample(result._last, edges, kind), laws
