"""The columns of the four tables that urns and networks share.

The declarations tell ``stablesize verify`` how to compare two runs of the workflow. ``keys`` pair
the rows, and ``exact`` columns must agree to rounding. ``statistical`` and ``around_zero`` columns
must agree within their standard errors, and ``uncompared`` ones are skipped for the given reason.
results/README.md says what each column means.
"""

from stablesize.replication.engine.columns import Columns, Reason
from stablesize.replication.experiments.wide_columns import ERRORS, wide_name

_VARIANTS = ("plain", "corrected", "shortcut")


def _wide_errors(predictions: tuple[str, ...], prefix: str = "") -> str:
    """Return the names of the summary's columns that hold the errors of ``predictions``.

    For ("plain",) and the prefix "exact_", the result starts "exact_distance_maxent
    exact_maxent_ratio_1e3".
    """
    return " ".join(prefix + wide_name(each, error) for each in predictions for error in ERRORS)


def run_tables(
    point: str,
    *,
    exact: str,
    statistical: str,
    without_error: str,
    exact_curves: str,
    references: tuple[str, ...],
) -> dict[str, Columns]:
    """Declare the columns of the tables predictions, summary, distribution and runs.

    Each string lists column names, separated by spaces. ``point`` has the keys of a grid point.
    ``exact``, ``statistical`` and ``without_error`` have the columns of the summary that only this
    kind of system has, and ``exact_curves`` those of the distribution. ``references`` names the
    computed distributions with which each variant of the method is also compared.
    """
    predictions = Columns(
        keys=f"{point} prediction",
        exact=" ".join(f"{name}_{error}" for name in references for error in ERRORS),
        statistical=" ".join(["beta", "gamma", "mean", *ERRORS]),
        around_zero="alpha",
        uncompared={Reason.OF_A_CURVE: "bulk_ratio", Reason.NO_ERROR: "warning"},
        uncompared_rows={Reason.OF_A_CURVE: "prediction == 'curve_fit'"},
    )
    reference_errors = " ".join(_wide_errors(_VARIANTS, f"{name}_") for name in references)
    summary = Columns(
        keys=point,
        exact=f"""tail_from burn_in exact_C exact_p1 exact_alpha exact_beta finite_C finite_p1
            finite_alpha finite_beta finite_largest {reference_errors} {exact}""",
        statistical=f"""mean C p1 beta corrected_beta shortcut_alpha shortcut_beta tail_fit_alpha
            tail_fit_beta largest {_wide_errors((*_VARIANTS, "finite"))} {statistical}""",
        around_zero="alpha corrected_alpha",
        uncompared={
            Reason.NO_ERROR: f"warning finite_tail_ratio {without_error}",
            Reason.OF_A_CURVE: """curve_fit_alpha curve_fit_beta curve_fit_bulk_ratio
                curve_fit_ratio_1e3 curve_fit_ratio_1e4""",
        },
    )
    distribution = Columns(
        keys=f"{point} low",
        ragged="low",
        exact=f"high size {exact_curves}",
        statistical="P",
        uncompared={
            Reason.FROM_COMPARED: "P_maxent P_corrected P_shortcut P_extended P_curve_fit",
            Reason.NO_ERROR: "warning",
        },
    )
    runs = Columns(
        keys=f"{point} replicate",
        ragged="replicate",
        exact="relaxation burn_in",
        uncompared={
            Reason.NAME: "seed simulation run",
            Reason.ONE_RUN: "steps C correlation_steps drift stationary C_change",
        },
    )
    return {
        "predictions": predictions,
        "summary": summary,
        "distribution": distribution,
        "runs": runs,
    }
