"""The finite-size approximations, against simulations, their limits, and literal sums."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from refusing import refused
from scipy.integrate import solve_ivp

from stablesize import predict, simulate
from stablesize.models.urns import Urns
from stablesize.theory.bursts import burst_covariance
from stablesize.theory.degree_balance import balance, cell_edges
from stablesize.theory.finite_network import _link_probability
from stablesize.theory.finite_urns import FiniteUrns, with_extra_growth
from stablesize.theory.process import calibrate

# From long runs of a separate simulator: the system, E, μ, q, then C with its error, and P(1).
SIMULATED = [
    ({"urns": 100}, 10, 0, 0.1, 1.4864, 0.0036, 0.2600),
    ({"urns": 100}, 10, 0.1, 0.1, 1.1891, 0.0067, 0.3508),
    ({"urns": 100}, 3, 1, 0.1, 0.5499, 0.0062, 0.5713),
    ({"urns": 1000}, 10, 0.25, 0.1, 0.9920, 0.0071, 0.4132),
    ({"urns": 1000}, 10, 1, 0.1, 0.8404, 0.0125, 0.4808),
    ({"urns": 1000}, 50, 0.25, 0.1, 1.3135, 0.0193, 0.3690),
    ({"urns": 10_000}, 10, 0.5, 0.1, 0.8577, 0.0072, 0.4632),
    ({"urns": 10_000}, 50, 1, 0.1, 1.0258, 0.0207, 0.4583),
    ({"nodes": 1000}, 2, 0.25, 0.1, 0.4438, 0.0009, 0.5984),
    ({"nodes": 1000}, 6, 0, 0.1, 1.2214, 0.0019, 0.3019),
    ({"nodes": 1000}, 6, 0.5, 0.1, 0.9634, 0.0034, 0.4145),
    ({"nodes": 1000}, 6, 0.5, 0.01, 0.9440, 0.0038, 0.4301),
    ({"nodes": 1000}, 6, 0.25, 0.5, 1.0227, 0.0030, 0.3965),
    ({"nodes": 1000}, 16, 0.5, 0.1, 1.5258, 0.0046, 0.3036),
    ({"nodes": 10_000}, 6, 0.5, 0.1, 0.8751, 0.0033, 0.4434),
]


@pytest.mark.parametrize(("size", "mean", "turnover", "q", "c", "se", "p1"), SIMULATED)
def test_against_long_simulations(size, mean, turnover, q, c, se, p1):
    found, tolerance = predict(mean, turnover, q, **size), 0.04 if "urns" in size else 0.015
    assert abs(found.C - c) < tolerance * c + se and found.p1 == pytest.approx(p1, rel=0.05)
    if mean > 3 and turnover >= (1 if "urns" in size else 0.25):
        assert abs(predict(mean, turnover, q).C - c) > tolerance * c + se  # the exact one is off


@given(
    st.sampled_from(["urns", "nodes"]),
    st.integers(40, 3000),
    st.floats(1.2, 10),
    st.floats(0, 0.5),
    st.floats(0.01, 0.5),
)
def test_the_numbers_are_those_of_the_distribution(kind, members, mean, turnover, q):
    finite = predict(mean, turnover, q, **{kind: members})
    k = np.arange(1, 10 * members + 1)
    p = finite.pmf(k)
    assert (
        p.min() >= 0 and p.sum() == pytest.approx(1, abs=1e-7) and p[0] == pytest.approx(finite.p1)
    )
    rounding = 0.15 / max(members * (mean - 1), 20) if kind == "urns" else 0
    assert (p @ k, p @ np.log(k)) == pytest.approx((mean, finite.C), rel=1e-3 + rounding)
    np.testing.assert_allclose(np.cumsum(p), finite.cdf(k), atol=1e-7)
    assert (
        finite.cdf(finite.largest - 1) ** members < 0.5 + 1e-3
        and finite.cdf(finite.largest) ** members > 0.499
    )


@pytest.mark.parametrize("size", [{"urns": 10**9}, {"nodes": 10**7}])
def test_sizes_of_every_shape_and_kind(size):
    finite = predict(10, 0.5, **size)
    np.testing.assert_equal(finite.pmf([[-1, 0], [1.5, np.inf]]), np.zeros((2, 2)))
    np.testing.assert_equal(finite.sf([-np.inf, 0, 0.9, np.inf, np.nan]), [1, 1, 1, 0, np.nan])
    assert np.isnan(finite.pmf(np.nan)) and finite.pmf([]).shape == (0,)
    k = finite.largest // 2
    assert finite.pmf(k) == pytest.approx(
        (finite.sf(k - 1000) - finite.sf(k + 1000)) / 2000, rel=1e-2
    )


@pytest.mark.parametrize("urns", [20, 10**4, 10**8])
@pytest.mark.parametrize("mean", [1.001, 1.02, 1e6])
@pytest.mark.parametrize("q", [1e-4, 0.99])
def test_the_ends_of_the_domain(urns, mean, q):
    for turnover in (0, 1):
        finite = predict(mean, turnover, q, urns=urns)
        assert 0 < finite.C < np.log(mean) and 1 <= finite.largest <= urns * mean
        if mean < 2:  # so few balls that the size of the system hardly matters
            assert pytest.approx(predict(mean, turnover, q).C, rel=0.01) == finite.C


@pytest.mark.parametrize("turnover", [0, 0.02, 0.1])
def test_many_urns_have_the_exact_distribution(turnover):
    exact, finite = predict(5, turnover), predict(5, turnover, urns=10**12)
    assert pytest.approx(exact.C, rel=1e-7) == finite.C
    np.testing.assert_allclose(finite.pmf([1, 2, 50, 200]), exact.pmf([1, 2, 50, 200]), rtol=1e-4)


@pytest.mark.parametrize("turnover", [0, 0.05])
def test_a_large_slow_network_has_the_distribution_of_the_urns(turnover):
    network = predict(3, turnover, 0.001, nodes=10**7)
    assert pytest.approx(predict(3, turnover, 0.001).C, rel=1e-3) == network.C


@pytest.mark.parametrize("turnover", [0, 0.3])
def test_the_balance_in_cells_against_one_degree_at_a_time(turnover):
    nodes, edges = 3000, cell_edges(3000)
    k = np.arange(nodes + 1.0)
    gain = 1.02 * (1 - turnover) * (1 - k / nodes) ** 0.3
    p = np.zeros(nodes + 1)
    p[nodes - 1] = 1e-280
    for n in range(nodes - 2, 0, -1):
        p[n] = ((1 - turnover) * (n + 1) * p[n + 1] + turnover * p[n + 1 :].sum()) / (gain[n] * n)
        p /= max(p[n], 1)
    reach = (np.cumsum(p[::-1])[::-1] / p.sum())[edges[:-1].astype(int)]
    log_reach, _ = balance(edges, np.interp((edges[:-1] + edges[1:] - 1) / 2, k, gain), turnover)
    np.testing.assert_allclose(np.exp(log_reach)[reach > 1e-9], reach[reach > 1e-9], rtol=5e-3)


@pytest.mark.parametrize("turnover", [0.05, 0.25, 0.5])
@pytest.mark.parametrize("x", [0.01, 1, 5])
def test_the_probability_of_a_link_solves_its_equation(turnover, x):
    growth, breaking = 2 * turnover, 2 * (1 - 2 * turnover)

    def change(t, linked):
        return x * (growth + breaking) * np.exp(growth * t) * (1 - linked) - breaking * linked

    expected = solve_ivp(change, (-20 / growth, 0), [0.0], "LSODA", rtol=1e-8, atol=1e-12).y[0, -1]
    assert _link_probability(turnover)(np.log([x]))[0] == pytest.approx(expected, rel=1e-3)


def test_low_precision_orbit_sums_against_the_plain_sum():
    process = with_extra_growth(calibrate(10, 0.5), 0.03)
    assert process.decay < 0  # so this process has no mean
    u, total = np.array([1e-9, 0.01, 1, 0.3 + 0.2j]), 0
    found = process.orbit_sum(u)
    for step in range(3000):
        total, u = (
            total + (1 - process.exit) ** step * u,
            (1 + process.drift) * u - process.p2 * u**2,
        )
    np.testing.assert_allclose(found, total, rtol=1e-11)


def test_bursts_explain_the_scatter_that_sampling_cannot():
    process, u = calibrate(10, 0.5), np.array([np.exp(-1)])
    system, found = Urns(process, 10_000, seed=1), []
    for _ in range(300):
        system.advance(100)
        sizes, counts = system.frequencies()
        found.append((1 - u) ** sizes @ counts / 10_000)
    sampling = np.var(np.repeat((1 - u) ** sizes, counts)) / 10_000
    bursts = burst_covariance(FiniteUrns(process, 10_000), u)[0, 0]
    assert np.var(found[10:]) > 10 * sampling
    assert 0.4 < np.var(found[10:]) / (sampling + bursts) < 2


def test_the_command(command, tmp_path):
    words = ("predict", "--mean", 6, "--turnover", 0.25)
    assert not {"urns", "nodes", "largest"} & command(*words, "--json")[1].keys()
    files = ("--pmf", tmp_path / "a.csv", "--plot", tmp_path / "a.png")
    status, found, warnings = command(*words, "--nodes", "1e3", "--json", *files)
    assert (status, warnings) == (0, "") and found["approximate"] and found["nodes"] == 1000
    assert found == json.loads(json.dumps(predict(6, exit_rate=0.025, nodes=1000).to_dict()))
    assert [found[key] for key in ("urns", "shrink", "tail_alpha", "critical_turnover")] == [
        None
    ] * 4
    table = np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1)
    assert table[:, 0] @ table[:, 1] == pytest.approx(6, rel=1e-4)
    _, text, warnings = command("predict", "--mean", 50, "--turnover", 1, "--urns", 100)
    expected = predict(50, 1, urns=100)
    assert "100 urns" in text and f"{expected.largest:,}" in text
    assert len(warnings.splitlines()) == len(expected.warnings) > 0


@pytest.mark.parametrize(
    ("arguments", "option"),
    [
        ({"urns": 19}, "urns"),
        ({"urns": 100.5}, "urns"),
        ({"urns": 100, "nodes": 100}, "urns"),
        ({"nodes": 10**8}, "nodes"),
        ({"nodes": 20}, "mean"),
        ({"nodes": 100, "turnover": 0.6}, "turnover"),
        ({"nodes": 100, "q": 0.9}, "q"),
        ({"nodes": 100, "exit_rate": 0.01}, "turnover"),
    ],
)
def test_bad_options_are_rejected(arguments, option):
    with refused("bad_option", option):
        predict(**{"mean": 6, "turnover": 0.25} | arguments)


def test_too_many_balls_are_rejected():
    with refused("bad_option", "urns", naming="1e+14"):
        predict(1000, 0.25, urns=10**12)


@pytest.mark.parametrize(
    ("system", "mean", "turnover", "q", "kind", "number"),
    [
        ({"urns": 20}, 1.5, 1, 0.01, "few_balls", " 10 "),
        ({"urns": 90}, 2, 0, 0.1, "few_balls", " 90 "),
        ({"urns": 110}, 2, 0, 0.1, None, ""),
        ({"urns": 110}, 2, 0, 0.012, "few_balls", " 2.64 "),
        ({"urns": 1000}, 10, 1, 0.01, "dominant_urn", ""),
        ({"urns": 1000}, 10, 0.25, 0.1, None, ""),
        ({"urns": 10**6}, 9, 1, 0.9, "bursts", ""),
        ({"nodes": 90}, 4, 0, 0.1, "small_or_dense", " 100 "),
        ({"nodes": 110}, 5, 0.5, 0.1, None, ""),
        ({"nodes": 110}, 6, 0, 0.1, "small_or_dense", " 5% "),
        ({"nodes": 400}, 1.1, 0.25, 0.1, "few_link_ends", " 40 "),
        ({"nodes": 1000}, 1.5, 0.4, 0.01, "sparse_network", ""),
        ({"nodes": 1000}, 1.5, 0, 0.2, "sparse_network", ""),
        ({"nodes": 1000}, 3, 0.4, 0.4, "many_exits", ""),
        ({"nodes": 1000}, 40, 0.4, 0.1, "many_exits", ""),
        ({"nodes": 2000}, 60, 0, 0.1, "unchecked_degree", ""),
    ],
)
def test_each_source_of_error_gets_its_warning(system, mean, turnover, q, kind, number):
    warnings = predict(mean, turnover, q, **system).warnings
    assert [warning.kind for warning in warnings] == ([kind] if kind else [])
    assert number in "".join(warnings)


def test_a_simulation_warns_when_it_misses_its_mean():
    too_low, too_high = simulate(20, 100, 1, seed=1), simulate(20, 1.5, 1, 0.01, seed=1)
    assert too_low.mean < 0.99 * 100 and too_high.mean > 1.01 * 1.5
    reasons = set()
    for run, wanted in ((too_low, 100), (too_high, 1.5)):
        (warning,) = (each for each in run.warnings if each.kind == "missed_mean")
        assert f"{run.mean:.4g}" in warning and f" {wanted}" in warning and warning in str(run)
        reasons.add("".join(filter(str.isalpha, warning)))
    assert len(reasons) == 2  # the two directions have different causes

    held = simulate(300, 4, 0.1, seed=1)
    assert held.mean == pytest.approx(4, rel=0.01) and not held.warnings
