"""`panel`: the turnover that a panel shows, and whether the process describes it."""

from collections.abc import Hashable, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from stablesize.api.panel_findings import (
    Assumption,
    GrowthRates,
    PanelRates,
    counted_rate,
    fitted_rates,
    growth_of,
    rates_of,
)
from stablesize.api.panel_plots import PanelPlots
from stablesize.api.panel_prediction import prediction_holds, predictions
from stablesize.base.display import LabelledRows, Tabular, labelled_rows, shown_fields
from stablesize.base.messages import Note, spelled
from stablesize.inference.panels.answer import looks_partial, min_safe_size, overall_answer
from stablesize.inference.panels.assumptions import ASSUMPTIONS_IN_WORDS, check_assumptions
from stablesize.inference.panels.growth import growth_by_size
from stablesize.inference.panels.histories import Histories
from stablesize.inference.panels.leavers import count_leavers
from stablesize.inference.panels.measurement import Measurement, measure, why_not_measured
from stablesize.inference.panels.steps import allowing_for_steps
from stablesize.inference.samples.distance import ks_distance
from stablesize.inference.samples.sample import Sample
from stablesize.inputs.python.frames import histories_of_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BASELINES = {
    "no_turnover": "the process at turnover 0",
    "fitted": "the paper's law, fitted to the period before",
    "previous": "the period before",
}
_MET = {True: "met", False: "BROKEN", None: "cannot tell"}
# What follows a result that rests on the process, by whether the process describes the panel.
_RESTS_ON_PROCESS = {
    True: "",
    None: "; this assumes the process, which the data do not confirm",
    False: "; NOT A MEASUREMENT, as it assumes the process",
}
_NOT_MEASURED = (
    "The turnover and the fitted rates are those with which the process comes closest to the data. "
    "Since it does not describe them, they can be far from what a count would give."
)


@dataclass(frozen=True, repr=False)
class PanelResult(Tabular):
    """A test of the process on a panel. It is no forecast.

    Attributes
    ----------
    periods, ids
        The periods in their order, and the number of ids.
    turnover, interval
        The μ that is fitted under the process, and its 95% interval. They measure nothing if the
        process does not describe the system. If they are None, one of the notes says why.
    pairs
        The number of changes from one period to the next that went into the turnover.
    rates
        The `PanelRates`. If the process does not describe the system, they only summarise it.
    growth
        The `GrowthRates`.
    sample
        "complete", or "large" for a sample that lacks the small members.
    held_out, mean
        The predicted period, and the mean size E that was used for it.
    distance
        The Kolmogorov-Smirnov distance of the prediction from that period.
    baselines
        The same for three simpler guesses: the process with "no_turnover", Eq. (5) "fitted" to the
        period before, and the "previous" period itself.
    assumptions
        An `Assumption` under each of the names "lag_ratio", "omega", "returning_share",
        "exits_by_size", "entrant_size" and "constant_members".
    describes, answer
        Whether the process describes the system, or None if the data cannot tell; and the same in
        words.
    notes
        The warnings.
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
    notes: list[Note]
    sample: str
    rates: PanelRates | None
    growth: GrowthRates
    _pictures: PanelPlots = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The fields, under the keys of ``stablesize panel --json``."""
        return shown_fields(self) | {
            "assumptions": {name: asdict(each) for name, each in self.assumptions.items()},
            "rates": asdict(self.rates) if self.rates else None,
            "growth": asdict(self.growth),
        }

    def plot(self, ax: "Axes | None" = None, kind: str = "pmf", **style: Any) -> "Axes":
        """Draw on ``ax``, or on the current axes, and return them.

        The kinds "pmf" and "sf" show the last period and its prediction, as `Fit.plot` shows data
        and their law. "spread" shows the spread of growth rates by size, and "growth" their shape.
        """
        return self._pictures.overlay(ax, kind, style)

    def _rows(self) -> LabelledRows:
        yield "does the process describe it?", self.answer
        for note in self.notes:
            yield "note", note
        span = f"{self.periods[0]} to {self.periods[-1]}"
        yield "panel", f"{self.ids:,} ids in {len(self.periods)} periods, {span}"
        yield from self._turnover_rows()
        yield from labelled_rows(self.growth)
        yield from self._prediction_rows()
        yield from self._assumption_rows()

    def _turnover_rows(self) -> LabelledRows:
        if self.interval is None or self.rates is None:
            return
        caveat = _RESTS_ON_PROCESS[self.describes]
        is_complete = self.sample == "complete"
        low, high = self.interval
        found = f"at most {high:.2g}"
        if is_complete:
            found = f"{self.turnover:.3g} (95% interval {low:.3g} to {high:.3g})"
        yield "turnover", f"{found}, from {self.pairs:,} changes{caveat}"
        unit = self.rates.unit
        yield f"fitted rates per {unit}", fitted_rates(self.rates, with_exit=is_complete) + caveat
        yield f"counted rate per {unit}", counted_rate(self.rates)

    def _prediction_rows(self) -> LabelledRows:
        if self.distance is not None:
            yield (
                f"predicting {self.held_out}",
                f"KS distance {self.distance:.3g}, from the mean size {self.mean:.4g} and that "
                "turnover",
            )
        for name, distance in self.baselines.items():
            if distance is not None:
                yield "  for comparison", f"KS distance {distance:.3g} for {BASELINES[name]}"

    def _assumption_rows(self) -> LabelledRows:
        for name, each in self.assumptions.items():
            outcome = _MET[each.met]
            if each.measured is not None and each.expected is not None:
                outcome += f": {each.measured:.3g} where {each.expected:.3g} is expected"
            yield ASSUMPTIONS_IN_WORDS[name], f"{outcome} ({each.about})"


def panel(
    frame: Any,
    id: Hashable | Sequence[Hashable] = "id",
    period: Hashable | Sequence[Hashable] | None = "period",
    size: Hashable | None = None,
    *,
    blank: str | None = None,
    sample: str | None = None,
    every: str | None = None,
    time_format: str | None = None,
) -> PanelResult:
    """Measure the turnover from how sizes change, and test whether the process describes them.

    Parameters
    ----------
    frame
        A pandas DataFrame, or anything that makes one, with a row for each id in each period or
        a column for each period. An id that is absent from a period, or has size 0, has exited.
    id
        The column of the ids, or a list of columns that tell the members apart together.
    period
        The column of the periods, or None if each has a column of its own. Periods are years,
        whole numbers, months, quarters or dates, and need not be evenly spaced. A list names
        columns that give them together, as ``["year", "month"]`` does.
    size
        The column of the sizes. Without it, the size of an id is the number of its rows. With a
        column for each period, it chooses among sets of them, as "jobs" does for jobs_2020.
    blank
        Whether a missing size means "absent" or "unknown". By default a note says what we guess.
    sample
        "large" if the panel lacks the small members, and "complete" if it has them. By default
        that is judged from the sizes.
    every
        "day", "week", "month", "quarter" or "year", if the rows are events and ``period`` has their
        times. They are counted in such periods, less a first or last one that is incomplete.
    time_format
        How the periods or times are written: in the codes of strptime, such as "%d/%m/%y"; as Unix
        time in "s", "ms", "us" or "ns"; or as a plain "number". Several columns are joined by
        spaces. By default the format is detected, and ambiguous times are refused.

    Returns
    -------
    PanelResult
        The ``turnover`` with its ``interval``, the ``rates``, the ``growth`` rates, the
        prediction's ``distance`` from the last period, the ``assumptions``, and the ``answer``.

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
    histories = histories_of_frame(frame, id, period, size, blank, every, time_format)
    result, _ = judge(histories, sample)
    return result


def judge(histories: Histories, sample: str | None) -> tuple[PanelResult, PanelPlots]:
    """Measure on all periods but the last, predict the last, and check the assumptions."""
    holds_out = len(histories.labels) > 2
    is_partial = looks_partial(histories)
    least_size = min_safe_size(histories, sample)
    is_complete = least_size is None
    notes = list(histories.notes)
    if is_partial:
        notes.append(_partial_note(histories.labels[-1], holds_out))
    if least_size is not None:
        notes.append(_large_sample_note(least_size, sample))

    # Measure the turnover.
    earlier = histories.without_last() if holds_out else histories
    before = earlier.last_snapshot()
    pairs = earlier.pairs(1, least_size)
    measurement = measure(pairs)
    turnover = None
    interval = None
    rates = None
    if measurement:
        turnover = measurement.turnover
        rates = rates_of(measurement, count_leavers(pairs), histories.unit)
        interval = _turnover_interval(measurement, before)
        if not is_complete:
            interval = (0.0, max(interval[1], _turnover_bound(rates)))
    else:
        text = f"No turnover can be measured, because {why_not_measured(pairs)}."
        notes.append(Note(text, "no_turnover"))

    # Predict the last period.
    last = histories.last_snapshot()
    laws = {}
    if not holds_out:
        text = "With two periods, both went into the turnover, and nothing was held out."
        notes.append(Note(text, "nothing_held_out"))
    elif is_complete:
        remarks: list[str] = []
        laws = predictions(before, turnover, remarks)
        notes += [Note(text, "prediction") for text in remarks]
    distances = {name: ks_distance(law, last) for name, law in laws.items()}
    predicts = None
    if turnover is not None and interval and "predicted" in laws and not is_partial:
        predicts = prediction_holds(before, last, turnover, interval)

    # Check the assumptions, on the last period too if it is whole.
    checked = earlier if is_partial else histories
    floor = 0 if is_complete else np.nanmin(checked.size)
    growth = growth_by_size(checked.pairs(1), floor)
    assumptions = check_assumptions(checked, growth, least_size)
    describes, answer = overall_answer(assumptions, growth.shape, predicts)
    if describes is False and measurement:
        notes.append(Note(_NOT_MEASURED, "not_a_measurement"))

    growth_rates = growth_of(growth)
    pictures = PanelPlots(histories.labels[-1], last, laws, growth_rates.classes, growth.scaled)
    result = PanelResult(
        periods=histories.labels,
        ids=histories.count_members(),
        pairs=len(measurement.pairs.before) if measurement else 0,
        turnover=turnover,
        interval=interval,
        held_out=histories.labels[-1] if holds_out else None,
        mean=before.mean(before.sizes),
        distance=distances.get("predicted"),
        baselines={name: distances.get(name) for name in BASELINES},
        assumptions=assumptions,
        describes=describes,
        answer=answer,
        notes=notes,
        sample="complete" if is_complete else "large",
        rates=rates,
        growth=growth_rates,
        _pictures=pictures,
    )
    return result, pictures


def _turnover_interval(measurement: Measurement, snapshot: Sample) -> tuple[float, float]:
    """The 95% interval of the turnover of a system that is as large as ``snapshot``."""
    balls = float(snapshot.sizes @ snapshot.counts)
    return allowing_for_steps(measurement.likely_turnovers(), balls)


def _turnover_bound(rates: PanelRates) -> float:
    """The turnover if all who left a sample of large members did exit. They need not have."""
    return 1 / (1 + rates.death / rates.exit_bound)


def _partial_note(last_period: str, holds_out: bool) -> Note:
    effect = "It is left out of the answer." if holds_out else "What it lacks counts as exits."
    return Note(f"The last period, {last_period}, looks partial. {effect}", "partial_period")


def _large_sample_note(least_size: float, sample: str | None) -> Note:
    limits = (
        "It can test the growth rates, but neither the size distribution nor the entries and "
        f"exits. The rates come from the sizes of {least_size:,.0f} and more. A member that leaves "
        "need not have exited, so the turnover and the rate of exit have only upper bounds."
    )
    if sample is not None:
        return Note(f"The panel lacks the small members. {limits}", "large_sample")
    return Note(
        f"Hardly any member has size 1, so the panel is taken to lack the small ones. {limits} "
        f"If it holds every member, pass {spelled('sample', 'complete')}.",
        "large_sample",
        "sample",
    )
