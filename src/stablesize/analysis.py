"""Everything that ``stablesize fit`` and the report say about one data set."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from stablesize.errors import StablesizeError
from stablesize.files.reading import Account, Reading
from stablesize.files.sizes import read_sample
from stablesize.inference.fitting import Fit, fit
from stablesize.inference.goodness import REJECTED, GoodnessOfFit
from stablesize.inference.sample import Sample
from stablesize.theory.one_step import calculated_alpha, corrected_mean_log

if TYPE_CHECKING:
    from stablesize.plotting.sheet import Sheet

RESAMPLES = 200
_ERRORS_TOO_SMALL = (
    "The errors of alpha and beta assume independent items from this law, and the law is rejected. "
    "Between snapshots of one system alpha can scatter many times more than its error says."
)
_XMIN_NOT_IN_ERRORS = (
    "The errors beside alpha and beta hold xmin fixed. The bootstrap's errors include its scan."
)


class Options(Protocol):
    """The command's flags, or a data set's keys. They also have the fields of a `Reading`."""

    xmin: Any
    xmax: Any
    law: Any
    resamples: int | None


class Analysis(NamedTuple):
    """The fit, what its sizes measure, and the findings as JSON and as rows of words."""

    result: Fit
    measure: str
    findings: dict[str, Any]
    in_words: list[tuple[str, str]]

    def draw(self, title: str) -> "Sheet":
        """The data under the law. Classes get the survival function, which shows an open one."""
        from stablesize.plotting.distributions import draw_with_law

        kind = "sf" if self.result.classes else "pmf"
        return draw_with_law(title, self.measure, kind, *self.result._layers(kind))


def _means(sample: Sample, q: float) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """E and C, which classes hide, and the paper's estimates of α, which need whole sizes."""
    f: dict[str, Any] = dict.fromkeys(("mean", "C", "inverse_C", "inverse_C_corr"))
    if sample.tops is not None:
        return f, []
    f["mean"], f["C"] = sample.mean(sample.sizes), sample.mean(np.log(sample.sizes))
    rows = [("all sizes", f"mean E = {f['mean']:.6g}, mean logarithm C = {f['C']:.6g}")]
    if not sample.continuous:
        corrected = corrected_mean_log(f["C"], sample.mean(1.0 * (sample.sizes == 1)), q)
        f["inverse_C"], f["inverse_C_corr"] = map(calculated_alpha, (f["C"], corrected))
        both = f"1/C = {f['inverse_C']:.4g}, 1/C_corr = {f['inverse_C_corr']:.4g}"
        rows.append(("the paper's alpha", both))
    return f, rows


def _tested(result: Fit, resamples: int | None, seed: int) -> GoodnessOfFit | str:
    """The bootstrap, or why there is none. A slow scan would be repeated in every resample."""
    if resamples is None:
        resamples = 0 if result._method.scans_slowly(result._sample) else RESAMPLES
    if not resamples:
        return f"not tested; ask with --resamples {RESAMPLES}"
    try:
        return result.goodness_of_fit(resamples, seed, progress=True)
    except StablesizeError as error:
        return f"not tested: {error}"


def _report(
    sample: Sample, account: Account, result: Fit, q: float, test: GoodnessOfFit | str
) -> Analysis:
    doubts = [_XMIN_NOT_IN_ERRORS] * (result._method.xmin == "auto")
    if isinstance(test, str):
        tested = asdict(GoodnessOfFit(np.nan, 0)) | {"p_value": None, "message": test}
        test_rows = [("goodness of fit", test)]
    else:
        tested, test_rows = asdict(test) | {"message": ""}, list(test._rows())
        doubts += [_ERRORS_TOO_SMALL] * (test.p_value <= REJECTED)
    means, mean_rows = _means(sample, q)
    turnover, others = result.implied_turnover(q), result.compare()
    findings = {
        "read_as": str(account),
        **result.to_dict(),
        "left_out_lines": sample.lines,
        **means,
        "implied_turnover": asdict(turnover),
        "comparisons": {name: asdict(other) for name, other in others.items()},
        "goodness_of_fit": tested,
        "notes": [*account.notes, *result.notes, *doubts],
    }
    rows = [("read as", str(account)), *(("note", note) for note in account.notes)]
    rows += [("measure", repr(account.measure)), *result._rows()]
    after_beta = [label for label, _ in rows].index("beta") + 1
    rows[after_beta:after_beta] = [("note", note) for note in doubts]
    rows += [*test_rows, *others._rows(), *mean_rows, *turnover._rows()]
    return Analysis(result, account.measure, findings, rows)


def analyse(path: str, options: Options, q: float, seed: int) -> Analysis:
    """Read a file, fit it, and test the fit."""
    sample, account = read_sample(path, Reading.from_options(options))
    result = fit(sample, options.xmin, law=options.law, xmax=options.xmax)
    return _report(sample, account, result, q, _tested(result, options.resamples, seed))
