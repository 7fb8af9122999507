"""The full analysis of one file, as ``stablesize fit`` and the report present it.

The *implied turnover* is the share of lost balls that leave by exit, as inferred from the mean size
E and the mean C of ln n under the paper's process. α is the parameter of the power law with cutoff,
P(n) ∝ n^-(α+1) e^(-βn).
"""

import math
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from stablesize.api import fit_answer, fit_display
from stablesize.api.fit import Fit, explain_fraction_errors, public_fit
from stablesize.api.fit_results import GoodnessOfFit
from stablesize.api.process_warning import process_warning
from stablesize.api.read import FileData, content_rows, file_data, size_classes
from stablesize.api.turnover import TurnoverEstimate
from stablesize.base.display import TableRows, TableSections, Tabular
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference.fitting.estimate import Estimate
from stablesize.inference.fitting.estimator import Estimator
from stablesize.inference.samples.sample import Sample
from stablesize.inputs.options import ReadOptions
from stablesize.inputs.samples import read_sample
from stablesize.theory.one_step import alpha_from_mean_log, corrected_mean_log

if TYPE_CHECKING:
    from stablesize.plotting.figure import RecordedFigure

DEFAULT_RESAMPLES = 200
_CAVEATS_IN_NOTES = ("scanned_xmin", "rejected")  # the kinds that the JSON also lists as "notes"


@dataclass(frozen=True, repr=False)
class FileFit(Tabular):
    """A `Fit` to the ``data`` of a file, with its tests and its implied turnover.

    ``goodness`` is the result of the bootstrap, or the reason why there is none. ``means`` is the
    result of `_sample_means`. ``no_turnover`` is the reason why the table gives no turnover, if
    there is one. The JSON has the turnover in either case.
    """

    data: FileData
    estimate: Estimate
    fit: Fit
    goodness: GoodnessOfFit | str
    means: dict[str, float | None]
    turnover: TurnoverEstimate
    no_turnover: str | None

    @property
    def answer(self) -> list[str]:
        """The conclusion in three parts: the goodness of fit, the best model, and the caveats."""
        return fit_answer.answer(self.estimate, self.goodness, self.fit.notes)

    def to_dict(self) -> dict[str, Any]:
        """Return what ``stablesize fit --json`` prints."""
        if isinstance(self.goodness, str):
            untested = asdict(GoodnessOfFit(math.nan, 0))
            goodness = untested | {"p_value": None, "message": self.goodness}
        else:
            goodness = asdict(self.goodness) | {"message": ""}
        caveats = fit_answer.caveats(self.estimate, self.goodness)
        return {
            "answer": self.answer,
            "read_as": self.data.read_as,
            "largest": [item._asdict() for item in self.data.largest],
            "size_classes": size_classes(self.data),
            **self.fit.to_dict(),
            "left_out_lines": self.estimate.sample.lines,
            **self.means,
            "implied_turnover": asdict(self.turnover) | {"doubt": self.no_turnover},
            "comparisons": {key: asdict(test) for key, test in self.fit.compare().items()},
            "goodness_of_fit": goodness,
            "notes": self.fit.notes + [note for note in caveats if note.kind in _CAVEATS_IN_NOTES],
        }

    def _sections(self) -> TableSections:
        conclusion = fit_answer.conclusion(self.estimate, self.goodness, self.fit.notes)
        warnings = [note for note in self.fit.notes if note not in conclusion]
        warnings += fit_answer.caveats(self.estimate, self.goodness)
        sections = fit_display.fit_sections(self.estimate, warnings)
        if isinstance(self.goodness, str):
            sections["Goodness of fit"].append(("bootstrap test", self.goodness))
        else:
            for heading, rows in self.goodness._sections().items():
                sections[heading] += rows
        return {
            "Estimates": sections["Estimates"],
            "Conclusion": [[sentence] for sentence in conclusion],
            "Warnings": sections["Warnings"],
            "Goodness of fit": sections["Goodness of fit"],
            "Comparison with other models": list(self.fit.compare()._rows()),
            "Turnover": list(self._turnover_rows()),
            "Data": [*self._file_rows(), *sections["Data"], *self._mean_rows()],
        }

    def _turnover_rows(self) -> TableRows:
        """Return the rows of the implied turnover, or the reason why none is given."""
        if not self.no_turnover:
            return self.turnover._rows()
        advice = "`stablesize panel` measures the turnover from sizes at several times."
        return [[f"No estimate is given. {self.no_turnover}"], [advice]]

    def _file_rows(self) -> TableRows:
        """Yield how the file was read and what it holds, but not a column's name a second time."""
        yield "read as", self.data.read_as
        yield from (row for row in content_rows(self.data) if row[1] not in self.data.read_as)

    def _mean_rows(self) -> TableRows:
        """Yield the rows for those of the ``means`` that exist."""
        mean, mean_log = self.means["mean"], self.means["C"]
        alpha, corrected_alpha = self.means["inverse_C"], self.means["inverse_C_corr"]
        if mean is not None:
            yield "all sizes", f"mean E = {mean:,.4g}, mean logarithm C = {mean_log:.4g}"
        if alpha is not None:
            yield "shortcuts to alpha", f"1/C = {alpha:.3g}, 1/C_corr = {corrected_alpha:.3g}"

    def draw(self, title: str) -> "RecordedFigure":
        """Return a figure of the data and the fitted model.

        Size classes are drawn as a survival function, which can show an open class.
        """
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
    """Read a file, fit it, and test the fit. The keywords are the flags of ``stablesize fit``.

    ``law`` is the key of the model, and ``q`` is the growth probability to assume for the turnover
    and for C_corr. With ``resamples`` of 0 the bootstrap is not run, and None asks for the default.
    """
    with explain_fraction_errors(law):
        sample, report = read_sample(path, options)
    estimator = Estimator.checked(sample, law, xmin, xmax)
    estimate = Estimate(sample, estimator)
    result = public_fit(estimate, report.notes)
    if resamples is None:  # a slow scan would be repeated in every resample
        resamples = 0 if estimator.scans_slowly(sample) else DEFAULT_RESAMPLES
    goodness = _test_goodness(result, resamples, seed)
    turnover = result.implied_turnover(q)
    return FileFit(
        data=file_data(sample, report),
        estimate=estimate,
        fit=result,
        goodness=goodness,
        means=_sample_means(sample, q),
        turnover=turnover,
        no_turnover=process_warning(estimate, goodness, turnover, seed),
    )


def _test_goodness(result: Fit, resamples: int, seed: int) -> GoodnessOfFit | str:
    """Return the result of the bootstrap, or the reason why it was not run."""
    if not resamples:
        return f"not run; pass {spelled('resamples', DEFAULT_RESAMPLES)}"
    try:
        return result.goodness_of_fit(resamples, seed, progress=True)
    except StablesizeError as error:
        return f"not run: {error}"


def _sample_means(sample: Sample, q: float) -> dict[str, float | None]:
    """Return the mean E, the mean logarithm C, and the paper's two estimates of α, by JSON key.

    The estimates are 1/C, by Eq. (6), and 1/C_corr. C_corr is C with the correction of Eq. (7), in
    which a size of 1 counts with a positive value that depends on ``q``, and not with ln 1 = 0.
    Both need discrete sizes. All four values are None for size classes.
    """
    means: dict[str, float | None] = dict.fromkeys(["mean", "C", "inverse_C", "inverse_C_corr"])
    if sample.in_classes:
        return means
    mean, mean_log = sample.mean_and_mean_log()
    means.update(mean=mean, C=mean_log)
    if not sample.continuous:
        share_of_ones = sample.mean((sample.sizes == 1).astype(float))
        means["inverse_C"] = alpha_from_mean_log(mean_log)
        means["inverse_C_corr"] = alpha_from_mean_log(
            corrected_mean_log(mean_log, share_of_ones, q)
        )
    return means
