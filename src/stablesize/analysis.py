"""Everything that ``stablesize fit`` and the report say about one data set."""

from dataclasses import asdict
from typing import Any

import numpy as np

from stablesize import bins
from stablesize.errors import StablesizeError
from stablesize.files.reading import Account
from stablesize.inference.fitting import fit
from stablesize.inference.sample import REASONS, Sample
from stablesize.theory.one_step import calculated_alpha, corrected_mean_log

RESAMPLES = 200
_REJECTED = 0.1  # a p-value up to this
_ERRORS_TOO_SMALL = (
    "The errors of alpha and beta assume independent items from this law, and the law is rejected. "
    "Between snapshots of one system alpha can scatter many times more than its error says."
)
_LAW_NAMES = {
    "cutoff": "power law with cutoff",
    "power": "pure power law",
    "exponential": "exponential",
    "lognormal": "log-normal",
}


def analyse(
    sample: Sample,
    account: Account,
    xmin: Any,
    law: str,
    q: float,
    resamples: int | None,
    seed: int,
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The findings, as ``--json`` prints them, and the binned data with the fitted law.

    A scan under the cutoff law takes up to a second and is repeated in every resample, so in
    that case the bootstrap runs only if ``resamples`` asks for it.
    """
    result = fit(sample, xmin, law=law)
    mean_log = sample.mean(np.log(sample.sizes))
    p1 = sample.mean(1.0 * (sample.sizes == 1))
    findings = (
        {"read_as": str(account)}
        | result.to_dict()
        | {
            "left_out_lines": sample.lines,
            "mean": sample.mean(sample.sizes),
            "C": mean_log,
            "inverse_C": calculated_alpha(mean_log),
            "inverse_C_corr": calculated_alpha(corrected_mean_log(mean_log, p1, q)),
            "implied_turnover": asdict(result.implied_turnover(q)),
            "comparisons": {name: asdict(test) for name, test in result.compare().items()},
        }
    )
    if resamples is None:
        resamples = 0 if (xmin, law) == ("auto", "cutoff") else RESAMPLES
    test: dict[str, Any] = {"p_value": None, "resamples": 0}
    test["message"] = "not tested; ask with --resamples 200"
    if resamples:
        try:
            test = asdict(result.goodness_of_fit(resamples, seed, progress=True)) | {"message": ""}
        except StablesizeError as error:
            test["message"] = f"not tested: {error}"
    findings["goodness_of_fit"] = test
    rejected = test["resamples"] and test["p_value"] <= _REJECTED
    findings["notes"] = [*account.notes, *[_ERRORS_TOO_SMALL] * bool(rejected)]

    counts = np.trim_zeros(bins.tally_bins(sample.sizes, sample.counts), "b")
    binned = bins.describe_bins(len(counts))
    fitted = bins.per_size(bins.law_shares(result, len(counts))) * result.n / sample.n
    return findings, binned | {
        "P": bins.per_size(counts / sample.n),
        "P_se": bins.per_size(np.sqrt(counts * (1 - counts / sample.n)) / sample.n),
        "P_fit": np.where(binned["low"] >= result.xmin, fitted, np.nan),
    }


def _left_out(findings: dict[str, Any]) -> str:
    parts = []
    for reason, count in findings["left_out"].items():
        if count:
            lines = findings["left_out_lines"].get(reason, [])
            listed = ", ".join(map(str, lines)) + (", …" if count > len(lines) >= 10 else "")
            where = f" (line{'s' * (len(lines) > 1)} {listed})" if lines else ""
            parts.append(f"{count:,} {REASONS[reason]}{where}")
    return "; ".join(parts) or "nothing"


def describe(findings: dict[str, Any], measure: str) -> list[tuple[str, str]]:
    """The findings in words, as (label, text)."""
    f, test, turnover = findings, findings["goodness_of_fit"], findings["implied_turnover"]
    if f["beta"]:
        beta = f"{f['beta']:.6g} ± {f['beta_se']:.2g}"
    else:
        beta = (
            "0, on the boundary: the data show no cutoff" if f["on_boundary"] else "0, held fixed"
        )
    goodness = test["message"] or (
        f"p = {test['p_value']:.3g} from {test['resamples']} resamples: the law is "
        + ("rejected at the 10% level" if test["p_value"] <= _REJECTED else "not rejected")
    )
    rows = [
        ("read as", f["read_as"]),
        *(("note", note) for note in f["notes"] if note != _ERRORS_TOO_SMALL),
        ("measure", repr(measure)),
        ("law", f"{_LAW_NAMES[f['law']]}, P(n) ∝ n^-(alpha+1) exp(-beta n)"),
        ("fitted to", f"{f['n']:,} items of size xmin = {f['xmin']} or more"),
        ("left out", _left_out(f)),
        ("alpha", f"{f['alpha']:.6g} ± {f['alpha_se']:.2g} (full exponent {f['exponent']:.6g})"),
        ("beta", beta),
        *(("note", note) for note in f["notes"] if note == _ERRORS_TOO_SMALL),
        ("log-likelihood", f"{f['loglik']:.6f}"),
        ("KS distance", f"{f['distance']:.3g}"),
        ("goodness of fit", goodness),
    ]
    for name, other in f["comparisons"].items():
        side = "the fitted law" if other["log_ratio"] > 0 else f"the {_LAW_NAMES[name]}"
        verdict = f"favours {side}" if other["p_value"] < 0.1 else "no clear preference"
        numbers = f"log ratio {other['log_ratio']:+.2f}, p = {other['p_value']:.2g}"
        rows.append((f"against {_LAW_NAMES[name]}", f"{numbers}: {verdict}"))
    rows += [
        ("all sizes", f"mean E = {f['mean']:.6g}, mean logarithm C = {f['C']:.6g}"),
        ("the paper's alpha", f"1/C = {f['inverse_C']:.4g}, 1/C_corr = {f['inverse_C_corr']:.4g}"),
        (f"turnover (q = {turnover['q']:g})", turnover["message"]),
    ]
    if turnover["interval"]:
        rows.append(("its 95% interval", "{:.3g} to {:.3g}".format(*turnover["interval"])))
    if turnover["distance"] is not None:
        rows.append(("KS distance from the process", f"{turnover['distance']:.3g}"))
    return rows
