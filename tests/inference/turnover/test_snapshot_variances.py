"""Each term of the variances in the two snapshot tests, against a simulation or a literal sum."""

import math

import numpy as np
import pytest
from scipy import signal, stats

from stablesize.inference.samples.sample import Sample
from stablesize.inference.turnover.snapshot_tests import (
    _covariance_of_one_urn,
    _efficient_contrast,
    network_test,
    urn_test,
)
from stablesize.models.urns import Urns
from stablesize.theory.finite_network import FiniteNetwork
from stablesize.theory.process import calibrate
from stablesize.theory.stationary import StationaryDistribution


def sample_of(sizes):
    distinct, counts = np.unique(sizes, return_counts=True)
    return Sample(distinct.astype(float), counts.astype(float))


@pytest.mark.parametrize(
    ("turnover", "urns", "minimum", "maximum"),
    [(0, 3000, 0.8, 1.25), (0.5, 100_000, 0.4, 1.4)],
    ids=["sampling alone", "mostly bursts"],
)
def test_the_scores_of_simulated_urns_have_a_spread_near_one(turnover, urns, minimum, maximum):
    """Without the covariance of bursts, the second spread would be several times too large.

    With it, short runs give about 0.5 to 1, so that range is wider.
    """
    process = calibrate(4, turnover)
    system = Urns(process, urns, seed=1)
    system.advance(math.ceil(10 * process.relaxation))
    scores = []
    for _ in range(70):
        system.advance(math.ceil(2 * process.relaxation))
        snapshot = sample_of(np.repeat(*system.frequencies()))
        scores.append(urn_test(snapshot, process.q)(turnover).too_high)
    assert minimum < np.sqrt(np.mean(np.square(scores))) < maximum


def test_the_covariance_of_one_urn_against_a_sum_over_sizes():
    process = calibrate(3, 0.02)
    sizes = np.arange(1, 1001)
    u = np.array([0.6, 0.2, 0.05])
    damped = 1 - (1 - u[:, None]) ** sizes
    expected = np.cov(damped, aweights=StationaryDistribution(process).pmf(sizes), bias=True)
    found = _covariance_of_one_urn(process, u, process.damped_means(u))
    np.testing.assert_allclose(found, expected, rtol=1e-7)


def test_the_efficient_contrast_is_that_of_generalised_least_squares():
    generator = np.random.default_rng(1)
    covariance = np.cov(generator.normal(size=(4, 9))) * np.outer([1, 2, 5, 20], [1, 2, 5, 20])
    directions = generator.normal(size=(4, 2))
    whitening = np.linalg.inv(np.linalg.cholesky(covariance))
    estimates_signal, _ = np.linalg.pinv(whitening @ directions) @ whitening
    found = _efficient_contrast(covariance, *directions.T)
    assert stats.pearsonr(found, estimates_signal).statistic == pytest.approx(1)
    assert found @ directions[:, 1] == pytest.approx(0, abs=1e-12)


@pytest.fixture(scope="module")
def network():
    """Its degrees are so few that each has a cell of its own."""
    return FiniteNetwork(120, 4, 0.25, 0.1)


def variance_in_the_network_test(network, nodes, turnover, q=0.1):
    """The variance, read from the score of a sample in which every node has degree 2."""
    degrees, shares = network.cells()
    deviation = np.log(2) ** 2 - shares @ np.log(degrees) ** 2
    sample = Sample(np.array([2.0]), np.array([float(nodes)]), kind="network")
    scores = network_test(sample, q, lambda _: network)(turnover)
    assert scores.too_low == -scores.too_high > 0
    return (deviation / scores.too_high) ** 2


@pytest.mark.parametrize(("q", "error"), [(0.01, 0.005), (0.1, 0.005), (0.4, 0.02)])
def test_a_huge_network_is_left_with_the_error_of_the_approximation(network, q, error):
    degrees, shares = network.cells()
    variance = variance_in_the_network_test(network, 10**15, 0.25, q)
    assert np.sqrt(variance) == pytest.approx(error * shares @ np.log(degrees) ** 2)


def test_the_sampling_variance_is_that_of_draws_with_a_fixed_number_of_links(network):
    degrees, shares = network.cells()
    nodes = 200
    counts = np.random.default_rng(1).multinomial(nodes, shares / shares.sum(), 100_000)
    has_the_links = np.abs(counts @ degrees - 4 * nodes) <= 2
    simulated = np.var(counts[has_the_links] @ np.log(degrees) ** 2 / nodes)
    of_the_approximation = variance_in_the_network_test(network, 10**15, 0)
    sampling = variance_in_the_network_test(network, nodes, 0) - of_the_approximation
    assert sampling == pytest.approx(simulated, rel=0.1)


@pytest.mark.parametrize("turnover", [0.1, 0.5])
def test_the_variance_of_bursts_is_that_of_simulated_shot_noise(network, turnover):
    degrees, shares = network.cells()
    nodes = 200
    statistic = np.log(degrees) ** 2

    # Let each link end double with a small probability, and see what the mean degree leaves over.
    probability = 1e-6
    gains = np.arange(3)[:, None]
    grown = (stats.binom.pmf(gains, degrees, probability) * np.log(degrees + gains) ** 2).sum(
        axis=0
    )
    slope, _ = np.polyfit(degrees, statistic, 1, w=np.sqrt(shares))
    response = shares @ (grown - statistic - slope * probability * degrees) / probability

    # In each short step a node may exit. Its share of the link ends then fades at the rate 1.
    generator = np.random.default_rng(1)
    duration = 0.02
    exits = generator.poisson(turnover * nodes * duration, 300_000)
    lost_ends = generator.choice(degrees, exits.sum(), p=shares / shares.sum())
    step_of_exit = np.repeat(np.arange(len(exits)), exits)
    bursts = np.bincount(step_of_exit, lost_ends) / (nodes * shares @ degrees)
    noise = signal.lfilter([1], [1, -np.exp(-duration)], bursts)[1000:]

    with_bursts = variance_in_the_network_test(network, nodes, turnover)
    without = variance_in_the_network_test(network, nodes, 0)
    assert with_bursts - without == pytest.approx(np.var(response * noise), rel=0.08)
