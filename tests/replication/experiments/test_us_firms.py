"""The three fits to the US firms, against separate computations."""

import mpmath
import pandas as pd
import pytest

from stablesize import fit
from stablesize.replication.experiments.us_firms.run import run
from stablesize.replication.experiments.us_firms.spec import FIRMS, Parameters


def tables(firms):
    return {name: pd.DataFrame(rows) for name, rows in run(None, Parameters(firms)).items()}


def test_the_likelihoods_are_the_known_ones():
    fits = tables(FIRMS)["fits"].set_index("law")
    assert fits.loglik["process"] == pytest.approx(-6827632.9997, abs=0.01)
    assert fits.log_ratio["process"] == pytest.approx(73_897, abs=1)
    assert fits.loglik["process"] - fits.loglik["lognormal"] == pytest.approx(-3_556, abs=1)


def test_the_counts_under_eq_5_are_its_sums():
    fitted, classes = fit(FIRMS), tables(FIRMS)["classes"].query("law == 'cutoff'")
    total = mpmath.polylog(fitted.alpha + 1, mpmath.exp(-fitted.beta)).real
    small = (
        sum(n ** -(fitted.alpha + 1) * mpmath.exp(-fitted.beta * n) for n in range(1, 5)) / total
    )
    assert classes.fitted_count.iloc[0] == pytest.approx(float(small) * fitted.n, rel=1e-7)
    assert classes.fitted_count.sum() == pytest.approx(sum(FIRMS.values()))


def test_the_test_of_fit_accepts_a_models_own_counts_and_rejects_the_others():
    own = tables(FIRMS)["classes"].query("law == 'process'")
    counts = dict(zip(own.employees, own.fitted_count.round().astype(int), strict=True))
    p = tables(counts)["fits"].set_index("law").fit_p_value
    assert p["process"] > 0.99 and max(p["cutoff"], p["lognormal"]) < 1e-10
