"""The columns of the three tables that urns and networks share."""

from stablesize.replication.engine.columns import Columns, Reason


def run_tables(
    point: str,
    *,
    exact: str,
    statistical: str,
    without_error: str,
    exact_curves: str,
) -> dict[str, Columns]:
    """``point`` has the keys of a grid point, and the rest what only this kind of system has."""
    summary = Columns(
        keys=point,
        exact=f"""tail_from burn_in exact_C exact_p1 exact_alpha exact_beta finite_C finite_p1
            finite_alpha finite_beta finite_largest large_maxent_ratio_1e3 large_maxent_ratio_1e4
            large_distance_maxent {exact}""",
        statistical=f"""mean C p1 beta tail_fit_alpha tail_fit_beta largest distance_maxent
            distance_finite maxent_ratio_1e3 maxent_ratio_1e4 {statistical}""",
        around_zero="alpha",
        uncompared={
            Reason.NO_ERROR: f"finite_tail_ratio {without_error}",
            Reason.OF_A_CURVE: """curve_fit_alpha curve_fit_beta curve_fit_bulk_ratio
                curve_fit_ratio_1e3 curve_fit_ratio_1e4""",
        },
    )
    distribution = Columns(
        keys=f"{point} low",
        ragged="low",
        exact=f"high size {exact_curves}",
        statistical="P",
        uncompared={Reason.FROM_COMPARED: "P_maxent P_curve_fit"},
    )
    runs = Columns(
        keys=f"{point} replicate",
        exact="relaxation burn_in steps",
        uncompared={
            Reason.NAME: "seed",
            Reason.ONE_RUN: "C correlation_steps drift stationary C_change",
        },
    )
    return {"summary": summary, "distribution": distribution, "runs": runs}
