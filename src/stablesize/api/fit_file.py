"""A file read, fitted and tested: all that ``stablesize fit`` and the report say of a data set."""

import math
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from stablesize.api import fit_display
from stablesize.api.fit import Fit, explaining_fractions, fit_of
from stablesize.api.fit_answer import answer
from stablesize.api.fit_notes import TRUNCATED
from stablesize.api.fit_results import Comparisons, GoodnessOfFit, rejects
from stablesize.api.process_warning import process_warning
from stablesize.api.read import FileData, content_rows, file_data, size_classes
from stablesize.api.turnover import TurnoverEstimate
from stablesize.base.display import LabelledRows, Tabular, labelled_rows
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note, spelled
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.fitting.procedure import Procedure
from stablesize.inference.samples.sample import Sample
from stablesize.inputs.options import ReadOptions
from stablesize.inputs.samples import read_sample
from stablesize.theory.one_step import calculated_alpha, corrected_mean_log

if TYPE_CHECKING:
    from stablesize.plotting.figure import RecordedFigure

RESAMPLES = 200
_INTERVALS_TOO_NARROW = Note(
    "The intervals assume independent items from this law, and the law is rejected. Between "
    "snapshots of one system the parameters can scatter many times more than they say.",
    "rejected",
)
_XMIN_NOT_IN_INTERVALS = Note(
    "The intervals hold xmin fixed. The bootstrap's errors include its scan.", "scanned_xmin"
)


@dataclass(frozen=True, repr=False)
class SampleMeans(Tabular):
    """E and C, which classes hide, and the paper's estimates of α, which need whole sizes."""

    mean: float | None = None
    C: float | None = None
    inverse_C: float | None = None
    inverse_C_corr: float | None = None

    def _rows(self) -> LabelledRows:
        if self.mean is not None:
            yield "all sizes", f"mean E = {self.mean:,.4g}, mean logarithm C = {self.C:.4g}"
        if self.inverse_C is not None:
            both = f"1/C = {self.inverse_C:.3g}, 1/C_corr = {self.inverse_C_corr:.3g}"
            yield "the paper's alpha", both


@dataclass(frozen=True, repr=False)
class FileFit(Tabular):
    """``goodness`` is the bootstrap's result, or else says why there is none.

    ``interval_notes`` are sentences on the intervals of the parameters. ``no_turnover`` is the
    reason why the text gives no turnover, if there is one.
    """

    data: FileData
    estimate: Estimate
    fit: Fit
    interval_notes: list[Note]
    goodness: GoodnessOfFit | str
    comparisons: Comparisons
    means: SampleMeans
    turnover: TurnoverEstimate
    no_turnover: str | None

    @property
    def answer(self) -> list[str]:
        """The sentences that come before the table."""
        return answer(self.estimate, self.goodness, self.fit.notes)

    def to_dict(self) -> dict[str, Any]:
        """What ``stablesize fit --json`` prints."""
        if isinstance(self.goodness, str):
            untested = asdict(GoodnessOfFit(math.nan, 0))
            goodness = untested | {"p_value": None, "message": self.goodness}
        else:
            goodness = asdict(self.goodness) | {"message": ""}
        return {
            "answer": self.answer,
            "read_as": self.data.read_as,
            "largest": [item._asdict() for item in self.data.largest],
            "size_classes": size_classes(self.data),
            **self.fit.to_dict(),
            "left_out_lines": self.estimate.sample.lines,
            **asdict(self.means),
            "implied_turnover": asdict(self.turnover) | {"doubt": self.no_turnover},
            "comparisons": {name: asdict(other) for name, other in self.comparisons.items()},
            "goodness_of_fit": goodness,
            "notes": [*self.fit.notes, *self.interval_notes],
        }

    def _rows(self) -> LabelledRows:
        yield "read as", self.data.read_as
        for note in self.fit.notes:
            if note.kind != TRUNCATED:  # those are in the answer
                yield "note", note
        yield from content_rows(self.data)
        yield from fit_display.data_rows(self.estimate)
        yield from fit_display.parameter_rows(self.estimate)
        for note in self.interval_notes:
            yield "note", note
        yield from fit_display.quality_rows(self.estimate)
        if isinstance(self.goodness, str):
            yield "goodness of fit", self.goodness
        else:
            yield from labelled_rows(self.goodness)
        yield from labelled_rows(self.comparisons)
        yield from labelled_rows(self.means)
        if self.no_turnover:
            measured = "`stablesize panel` measures it from sizes at several times"
            yield "turnover", f"none is given, because {self.no_turnover}. {measured}."
        else:
            yield from labelled_rows(self.turnover)

    def draw(self, title: str) -> "RecordedFigure":
        """The data under the law. Classes get the survival function, which shows an open one."""
        from stablesize.plotting.distributions import draw_with_model

        kind = "sf" if self.fit.classes else "pmf"
        layers = fit_display.plot_layers(self.estimate, kind)
        return draw_with_model(title, self.data.measure, kind, *layers)


def fit_file(
    path: str,
    options: ReadOptions,
    *,
    law: str,
    xmin: float | str | None,
    xmax: float | None,
    resamples: int | None,
    q: float,
    seed: int,
) -> FileFit:
    """Read a file, fit it, and test the fit. The keywords are the flags of ``stablesize fit``."""
    with explaining_fractions(law):
        sample, report = read_sample(path, options)
    procedure = Procedure.checked(sample, law, xmin, xmax)
    estimate = Estimate(sample, procedure)
    result = fit_of(estimate, report.notes)
    if resamples is None:  # a slow scan would be repeated in every resample
        resamples = 0 if procedure.scans_slowly(sample) else RESAMPLES
    goodness = _tested(result, resamples, seed)
    interval_notes = []
    if procedure.scans:
        interval_notes.append(_XMIN_NOT_IN_INTERVALS)
    if rejects(goodness):
        interval_notes.append(_INTERVALS_TOO_NARROW)
    turnover = result.implied_turnover(q)
    return FileFit(
        data=file_data(sample, report),
        estimate=estimate,
        fit=result,
        interval_notes=interval_notes,
        goodness=goodness,
        comparisons=result.compare(),
        means=_means(sample, q),
        turnover=turnover,
        no_turnover=process_warning(estimate, goodness, turnover, seed),
    )


def _tested(result: Fit, resamples: int, seed: int) -> GoodnessOfFit | str:
    if not resamples:
        return f"not tested; ask with {spelled('resamples', RESAMPLES)}"
    try:
        return result.goodness_of_fit(resamples, seed, progress=True)
    except StablesizeError as error:
        return f"not tested: {error}"


def _means(sample: Sample, q: float) -> SampleMeans:
    if sample.in_classes:
        return SampleMeans()
    mean, mean_log = sample.mean_and_mean_log()
    if sample.continuous:
        return SampleMeans(mean, mean_log)
    share_of_ones = sample.mean((sample.sizes == 1).astype(float))
    corrected = corrected_mean_log(mean_log, share_of_ones, q)
    return SampleMeans(mean, mean_log, calculated_alpha(mean_log), calculated_alpha(corrected))
