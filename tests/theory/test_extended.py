"""The extended method, against quadrature, SciPy's solvers and the exact distribution."""

import mpmath
import numpy as np
import pytest
from scipy import integrate, optimize, special

from stablesize import predict
from stablesize.theory.cutoff import solve_cutoff
from stablesize.theory.extended import LinearRates, integrated_phi, solve_extended
from stablesize.theory.process import calibrate


@pytest.mark.parametrize("drift", [-0.02, -1e-12, 0, 1e-12, 0.05])
@pytest.mark.parametrize("exit_rate", [0, 1e-9, 0.03])
def test_the_closed_form_is_the_integral_of_its_slope(drift, exit_rate):
    def slope(n):
        a, variance = drift * n, mpmath.mpf(0.17) * n
        return (mpmath.sqrt(a**2 + 2 * exit_rate * variance) - a) / variance

    rates = LinearRates(drift, 0.17, exit_rate)
    with mpmath.workdps(40):
        for n in (2, 1000, 10**7):
            expected = mpmath.quad(slope, [1, *np.geomspace(2, n, 12)])
            assert rates.phi(n) - rates.phi(1) == pytest.approx(float(expected), 1e-11, 1e-25)
        assert rates.far_slope == pytest.approx(float(slope(mpmath.mpf(10) ** 30)), abs=1e-14)


def test_the_equation_for_w_against_a_stiff_solver():
    def pull(n):
        return 2 * (0.1 * n - n**2 / 1000) / n

    def change(n, state):
        w, _ = state
        return [w**2 - pull(n) * w - 2 * 0.02 / n, w - pull(n)]

    n = np.arange(1.0, 601)
    found = integrate.solve_ivp(change, (600, 1), [0, 0], "Radau", n[::-1], rtol=1e-9, atol=1e-12)
    expected = found.y[1, ::-1] - found.y[1, -1]
    phi = integrated_phi(0.1 * n - n**2 / 1000, n, np.full(600, 0.02))
    assert phi == pytest.approx(expected, abs=0.1)  # Euler's method, over a range of 250
    assert integrated_phi(0.1 * n - n**2 / 1000, n, 0 * n) != pytest.approx(expected, abs=1)


@pytest.mark.parametrize("turnover", [0.02, 0.1, 1])
def test_against_a_direct_sum_and_the_exact_distribution(turnover):
    rates, exact = LinearRates.of(calibrate(10, turnover)), predict(10, turnover)
    n = np.arange(1.0, 30_001)
    functions, p = np.array([np.log(n), rates.phi(n)]), exact.pmf(n) / exact.cdf(n[-1])
    means = functions @ p

    def residual(multipliers):
        return functions @ special.softmax(-multipliers @ functions) - means

    multipliers = optimize.root(residual, [1, 1], tol=1e-13).x
    direct = special.softmax(-multipliers @ functions)
    extended = solve_extended(rates, *means, xmax=n[-1])
    assert [extended.alpha + 1, extended.gamma, extended.mean] == pytest.approx(
        [*multipliers, direct @ n], 1e-7
    )
    assert extended.pmf(n) == pytest.approx(direct, rel=1e-5, abs=1e-200)
    assert extended.sf(5000) == pytest.approx(direct[5000:].sum(), rel=1e-5, abs=1e-200)
    plain = solve_cutoff(p @ n, means[0])
    assert (
        np.abs(extended.cdf(n) - p.cumsum()).max() < 0.004 < np.abs(plain.cdf(n) - p.cumsum()).max()
    )


def test_both_means_are_met_where_the_multiplier_of_phi_is_negative():
    rates, n = LinearRates.of(calibrate(10, 1)), np.arange(1.0, 10_001)
    p = special.softmax(-2.5 * np.log(n) + 0.2 * rates.phi(n))
    extended = solve_extended(rates, p @ np.log(n), p @ rates.phi(n), xmax=10_000)
    assert (extended.alpha, extended.gamma, extended.beta) == pytest.approx((1.5, -0.2, 0))


@pytest.mark.parametrize("name", ["urns", "q_sweep", "scaling", "networks", "network_scaling"])
def test_without_turnover_it_is_the_plain_variant(published, name):
    table = published[f"{name}/predictions"]
    plain, extended = (table[table.prediction == each] for each in ("plain", "extended"))
    assert len(extended) == len(published[f"{name}/summary"]) and extended.distance_se.notna().all()
    for column in ("alpha", "beta", "beta_se", "distance", "ratio_1e4"):
        same = np.isclose(plain[column], extended[column], rtol=1e-4, atol=0)
        assert list(same) == list(plain.turnover == 0), column
    curves = published[f"{name}/distribution"].query("turnover == 0")
    assert list(curves.P_extended) == pytest.approx(list(curves.P_maxent), rel=1e-4)
