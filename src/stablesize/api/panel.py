"""`panel`: estimate the turnover from a panel, and test whether the process describes it.

A panel has the sizes of the same members in several periods. Under the process, a birth adds one
unit (a ball) to a member's size, a death removes one, and an exit removes the whole member. The
turnover μ is the share of all lost units that are lost by exit, so in terms of the rates it is exit
/ (exit + death). KS stands for Kolmogorov-Smirnov.
"""

from collections.abc import Hashable, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from stablesize.api.panel_findings import (
    Assumption,
    GrowthRates,
    PanelRates,
    growth_of,
    rate_rows,
    rates_of,
)
from stablesize.api.panel_plots import PanelPlots
from stablesize.api.panel_prediction import predicted_distributions, prediction_holds
from stablesize.base.display import LabelledRows, Tabular, labelled_rows, shown_fields
from stablesize.base.messages import Note, spelled
from stablesize.inference.panels.answer import looks_partial, min_safe_size, overall_answer
from stablesize.inference.panels.assumptions import ASSUMPTION_STATEMENTS, check_assumptions
from stablesize.inference.panels.growth import growth_by_size
from stablesize.inference.panels.histories import Histories
from stablesize.inference.panels.leavers import count_leavers
from stablesize.inference.panels.measurement import Measurement, measure, why_not_measured
from stablesize.inference.panels.steps import widened_for_steps
from stablesize.inference.samples.distance import ks_distance
from stablesize.inference.samples.sample import Sample
from stablesize.inputs.python.frames import histories_of_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BASELINES = {
    "no_turnover": "the process at turnover 0",
    "fitted": "a power law with cutoff fitted to the previous period",
    "previous": "the previous period",
}
_MET = {True: "met", False: "BROKEN", None: "cannot tell"}
# The caveat on a result that assumes the process, by whether the process describes the panel.
_CAVEATS = {
    True: "",
    None: "; this assumes the process, which the data do not confirm",
    False: "; NOT A MEASUREMENT, as it assumes the process",
}
_NOT_MEASURED = (
    "The turnover and the fitted rates are only the best fit of the process. Since the process "
    "does not describe the data, they can be far from the true rates."
)


@dataclass(frozen=True, repr=False)
class PanelResult(Tabular):
    """The result of `panel`, which tests the process on a panel. It is not a forecast.

    Attributes
    ----------
    periods, ids
        The periods in their order, and the number of ids.
    turnover, interval
        The share μ of all lost units of size that are lost by exit, as fitted under the process,
        and its 95% interval. They measure nothing if the process does not describe the system. If
        they are None, one of the notes says why.
    pairs
        The number of transitions between consecutive periods that the turnover is fitted to.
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
        The same distance for three simpler predictions: the process with "no_turnover", a power law
        with cutoff "fitted" to the previous period, and the "previous" period itself.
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
    _plots: PanelPlots = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as a dictionary, with the keys of ``stablesize panel --json``."""
        return shown_fields(self) | {
            "assumptions": {name: asdict(each) for name, each in self.assumptions.items()},
            "rates": asdict(self.rates) if self.rates else None,
            "growth": asdict(self.growth),
        }

    def plot(self, ax: "Axes | None" = None, kind: str = "pmf", **style: Any) -> "Axes":
        """Draw a plot on ``ax``, or on the current axes, and return the axes.

        The kinds "pmf" and "sf" show the last period and its prediction, as `Fit.plot` shows data
        and their fit. "spread" shows the standard deviation of the growth rates by size, and
        "growth" shows their distribution.
        """
        return self._plots.overlay(ax, kind, style)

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
        """Yield the printed rows of the turnover and the rates, if they were estimated.

        If the panel lacks the small members, a member that leaves may only have shrunk. The
        turnover is then given as an upper bound, and the fitted rate of exit is left out.
        """
        if self.interval is None or self.rates is None:
            return
        caveat = _CAVEATS[self.describes]
        is_complete = self.sample == "complete"
        low, high = self.interval
        found = f"at most {high:.2g}"
        if is_complete:
            found = f"{self.turnover:.3g} (95% interval {low:.3g} to {high:.3g})"
        yield "turnover", f"{found}, from {self.pairs:,} transitions{caveat}"
        yield from rate_rows(self.rates, with_exit=is_complete, caveat=caveat)

    def _prediction_rows(self) -> LabelledRows:
        """Yield the printed rows of the KS distances of the prediction and its baselines."""
        if self.distance is not None:
            inputs = f"the mean size {self.mean:.4g} and that turnover"
            yield f"predicting {self.held_out}", f"KS distance {self.distance:.3g}, from {inputs}"
        for name, distance in self.baselines.items():
            if distance is not None:
                yield "  for comparison", f"KS distance {distance:.3g} for {BASELINES[name]}"

    def _assumption_rows(self) -> LabelledRows:
        """Yield a printed row for each assumption, with its outcome and its statistic."""
        for name, each in self.assumptions.items():
            outcome = _MET[each.met]
            if each.measured is not None and each.expected is not None:
                outcome += f": {each.measured:.3g} where {each.expected:.3g} is expected"
            yield ASSUMPTION_STATEMENTS[name], f"{outcome} ({each.about})"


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
        The column of the ids, or a list of columns that together identify a member.
    period
        The column of the periods, or None if each has a column of its own. Periods are years,
        integers, months, quarters or dates, and need not be evenly spaced. A list names
        columns that give them together, as ``["year", "month"]`` does.
    size
        The column of the sizes. Without it, the size of an id is the number of its rows. With a
        column for each period, it selects a set of columns, as "jobs" selects jobs_2020.
    blank
        Whether a missing size means "absent" or "unknown". By default this is guessed, and a
        note reports the guess.
    sample
        "large" if the panel lacks the small members, and "complete" if it has them. By default
        this is inferred from the sizes.
    every
        "day", "week", "month", "quarter" or "year", if the rows are events and ``period`` has their
        times. They are counted in such periods. An incomplete first or last period is left out.
    time_format
        The format of the periods or times: a strptime format such as "%d/%m/%y", a unit of Unix
        time ("s", "ms", "us" or "ns"), or "number" for integers. Several columns are joined by
        spaces. By default the format is detected, and ambiguous times raise an error.

    Returns
    -------
    PanelResult
        The ``turnover`` with its ``interval``, the ``rates``, the ``growth`` rates, the
        prediction's ``distance`` from the last period, the ``assumptions``, and the ``answer``.

    Examples
    --------
    The process does not describe independent Poisson counts with fixed rates:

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
    result, _ = analyse_panel(histories, sample)
    return result


def analyse_panel(histories: Histories, sample: str | None) -> tuple[PanelResult, PanelPlots]:
    """Analyse a panel, and return the result with the data for its plots.

    The rates are fitted to all periods but the last, the last is predicted from them, and the
    assumptions are checked. ``sample`` is that option of `panel`.

    With only two periods, the rates are fitted to both and nothing is predicted. If the panel lacks
    the small members, nothing is predicted either, and the rates are fitted to the sizes from
    ``min_size`` upwards. ``pairs(1)`` pairs each member's size with its size one period later.
    """
    holds_out = len(histories.labels) > 2
    is_partial = looks_partial(histories)
    min_size = min_safe_size(histories, sample)
    is_complete = min_size is None
    notes = list(histories.notes)
    if is_partial:
        notes.append(_partial_note(histories.labels[-1], holds_out))
    if min_size is not None:
        notes.append(_large_sample_note(min_size, sample))

    # Measure the turnover.
    earlier = histories.without_last() if holds_out else histories
    before = earlier.last_snapshot()
    pairs = earlier.pairs(1, min_size)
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
        reason = why_not_measured(pairs)
        notes.append(Note(f"The turnover cannot be estimated, because {reason}.", reason.kind))

    # Predict the last period.
    last = histories.last_snapshot()
    distributions = {}
    if not holds_out:
        text = "With two periods, both are needed for the turnover, so none was held out."
        notes.append(Note(text, "nothing_held_out"))
    elif is_complete:
        distributions = predicted_distributions(before, turnover, notes)
    distances = {name: ks_distance(each, last) for name, each in distributions.items()}
    predicts = None
    if turnover is not None and interval and "predicted" in distributions and not is_partial:
        predicts = prediction_holds(before, last, turnover, interval)

    # Check the assumptions, on the last period too if it is complete.
    checked = earlier if is_partial else histories
    floor = 0 if is_complete else np.nanmin(checked.size)
    growth = growth_by_size(checked.pairs(1), floor)
    assumptions = check_assumptions(checked, growth, min_size)
    describes, answer = overall_answer(assumptions, growth.shape, predicts)
    if describes is False and measurement:
        notes.append(Note(_NOT_MEASURED, "not_a_measurement"))

    growth_rates = growth_of(growth)
    plots = PanelPlots(
        histories.labels[-1], last, distributions, growth_rates.classes, growth.scaled
    )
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
        _plots=plots,
    )
    return result, plots


def _turnover_interval(measurement: Measurement, snapshot: Sample) -> tuple[float, float]:
    """Return the 95% interval of the turnover, for a system as large as ``snapshot``.

    The profile likelihood assumes continuous time. Its interval is widened for the bias that arises
    if the system moves in discrete steps, which depends on the total size.
    """
    balls = float(snapshot.sizes @ snapshot.counts)
    return widened_for_steps(measurement.profile_interval(), balls)


def _turnover_bound(rates: PanelRates) -> float:
    """Return an upper bound on the turnover, by counting every member that left as an exit.

    It is exit / (exit + death), with the upper 95% limit of the rate of leaving as the rate of
    exit.
    """
    return 1 / (1 + rates.death / rates.exit_bound)


def _partial_note(last_period: str, holds_out: bool) -> Note:
    """Return the warning that the last period seems incomplete."""
    effect = "It is left out of the answer." if holds_out else "Its missing ids count as exits."
    return Note(f"The last period, {last_period}, seems incomplete. {effect}", "partial_period")


def _large_sample_note(min_size: float, sample: str | None) -> Note:
    """Return the warning that the panel lacks the small members, as declared or as inferred."""
    limits = (
        "The growth rates can be tested, but not the size distribution or the entries and exits. "
        f"The rates are fitted to sizes of {min_size:,.0f} and more. A member that leaves "
        "need not have exited, so the turnover and the rate of exit have only upper bounds."
    )
    if sample is not None:
        return Note(f"The panel lacks the small members. {limits}", "large_sample")
    return Note(
        f"Hardly any member has size 1, so the small members seem to be missing. {limits} "
        f"If it holds every member, pass {spelled('sample', 'complete')}.",
        "large_sample",
        "sample",
    )
