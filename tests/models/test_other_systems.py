import networkx as nx
import numpy as np
import pytest
from literal import chi_square
from scipy import integrate, stats

from stablesize.models import gas, noise
from stablesize.models.yule import barabasi_albert, yule
from stablesize.theory.closed_forms import BarabasiAlbert, YuleSimon, kesten_alpha


def test_the_gas_keeps_its_energy_and_becomes_gaussian():
    early, late = (gas.relax(20_001, 0.5, rounds, np.random.default_rng(1)) for rounds in (3, 60))
    assert np.mean(late**2) == pytest.approx(1, abs=1e-12)
    assert stats.kstest(late, "norm").pvalue > 0.01 and stats.kstest(early, "norm").pvalue < 1e-6


@pytest.mark.parametrize("added", [1, 4])
def test_yule_has_the_yule_simon_distribution(added):
    counts = np.bincount(yule(200_000, added, 1))
    sizes, shape = np.arange(len(counts)), 1 + 1 / added
    np.testing.assert_allclose(
        YuleSimon(added).sf(sizes[:50]), stats.yulesimon.sf(sizes[:50], shape)
    )
    assert chi_square(counts, stats.yulesimon.pmf(sizes, shape)) > 1e-3
    assert chi_square(counts, stats.yulesimon.pmf(sizes, shape + 0.06)) < 1e-6


@pytest.mark.parametrize("links", [1, 3])
def test_barabasi_albert_is_simple_and_has_its_degree_distribution(links):
    edges = barabasi_albert(100_000, links, 1)
    graph = nx.Graph(edges.tolist())
    assert (len(graph), graph.number_of_edges(), nx.number_of_selfloops(graph)) == (
        100_000,
        len(edges),
        0,
    )
    counts = np.bincount(np.bincount(edges.ravel()))[links:]
    k = links + np.arange(len(counts))
    exact = 2 * links * (links + 1) / (k * (k + 1) * (k + 2))
    np.testing.assert_allclose(-np.diff(BarabasiAlbert(links).sf([links - 1, *k])), exact)
    assert np.all(BarabasiAlbert(links).sf(np.arange(links)) == 1)
    assert chi_square(counts, exact) > 1e-3
    assert chi_square(counts, k**-3.0 / np.sum(k**-3.0)) < 1e-6


@pytest.mark.parametrize("exit_rate", [0, 0.1])
def test_kestens_exponent_solves_its_equation(exit_rate):
    alpha = kesten_alpha(0.5, exit_rate)
    moment = integrate.quad(lambda x: np.exp(alpha * x) * stats.norm.pdf(x, -0.125, 0.5), -9, 9)[0]
    assert alpha > 0.9 and (1 - exit_rate) * moment == pytest.approx(1)


def test_noise_agrees_with_a_literal_loop():
    random, sizes = np.random.default_rng(1), np.ones(30_000)
    for _ in range(60):
        sizes = random.lognormal(-0.125, 0.5, len(sizes)) * sizes + 1
        sizes[random.random(len(sizes)) < 0.1] = 1
    assert stats.ks_2samp(sizes, noise.relax(30_000, 0.5, 0.1, 60, random)).pvalue > 0.01
    assert stats.ks_2samp(sizes, noise.relax(30_000, 0.5, 0.12, 60, random)).pvalue < 1e-6
