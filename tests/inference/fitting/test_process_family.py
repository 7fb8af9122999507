"""`fit` with the birth-death model."""

from importlib.resources import files

import networkx as nx
import numpy as np
import pytest
from refusing import error_of, refused
from samples import CLASSES, FIRMS, REALS
from scipy import optimize, stats

from stablesize import fit
from stablesize.inference.fitting.families.process import FAMILY
from stablesize.theory.birth_death import BirthDeathDistribution

PUBLISHED = files("powerlaw") / "reference_data"
# US firms with employees in 2017, from the Census Bureau's Statistics of U.S. Businesses.
US_FIRMS = {"1-4": 3_698_086, "5-9": 1_009_851, "10-19": 631_981, "20-99": 544_485,
            "100-499": 92_358, "500+": 20_139}  # fmt: skip


@pytest.mark.parametrize(
    ("name", "shape", "mean", "loglik", "gains"),
    [
        ("words", 0.8978, np.inf, -40080.3213, (90, 15)),
        ("terrorism", 0.6854, 4.841, -16617.2496, (44, -1)),
        ("firms", 0.07940, 13.73, -6827632.9997, (73_897, -3556)),
    ],
)
def test_known_fits(name, shape, mean, loglik, gains):
    data = US_FIRMS if name == "firms" else np.loadtxt(PUBLISHED / f"{name}.txt")
    found = fit(data, law="process")
    assert (found.process.shape, found.process.mean) == pytest.approx((shape, mean), rel=3e-4)
    assert found.loglik == pytest.approx(loglik, abs=2e-4) and not found.on_boundary
    ratios = [found.compare()[law].log_ratio for law in ("cutoff", "lognormal")]
    assert ratios == pytest.approx(gains, abs=0.6)
    assert fit(data).compare()["process"].log_ratio == pytest.approx(-ratios[0])


def test_the_fit_has_the_digits_that_verify_compares():
    """Newton steps with five-point differences expect 12,286.0165 firms in the last class."""
    found = fit(US_FIRMS, law="process")
    assert found.n * found.sf(499) == pytest.approx(12_286.0165, rel=5e-7)


def test_the_edges_are_fitted_and_named():
    light, heavy = (
        stats.geom.rvs(0.2, size=900, random_state=1),
        stats.zipf.rvs(2.2, size=900, random_state=1),
    )
    for data, closed, edge, bounds in (
        (light, stats.logser, "log-series", (0.5, 0.999)),
        (heavy, lambda growth: stats.yulesimon(1 / growth), "Yule-Simon", (0.1, 2)),
    ):
        best = optimize.minimize_scalar(
            lambda x, family=closed, data=data: -family(x).logpmf(data).sum(), bounds=bounds
        )
        found = fit(data, law="process")
        assert found.process.edge == edge and found.on_boundary and edge in str(found)
        assert (found.process.growth, found.loglik) == pytest.approx((best.x, -best.fun), rel=1e-4)


@pytest.mark.parametrize(
    ("data", "xmin", "xmax"),
    [(FIRMS, 1, None), (FIRMS, 3, None), (FIRMS, 2, 100), (CLASSES, 5, None), (CLASSES, 1, 999),
     ({k: 5 for k in range(1, 30)}, 1, 29), ({1: 5000, 2: 3}, 1, None),
     (nx.barabasi_albert_graph(2000, 1, 1), 1, None)],
)  # fmt: skip
def test_no_search_by_brute_force_does_better(data, xmin, xmax):
    found = fit(data, xmin, law="process", xmax=xmax)
    tail = found._estimate.tail
    counts = np.ones(len(tail.sizes)) if not tail.in_classes else tail.upper_bounds - tail.sizes + 1

    def loss(x):
        distribution = BirthDeathDistribution.of(
            1 / (1 + np.exp(-x[0])), np.exp(x[1]), xmin, xmax or np.inf
        )
        return -distribution.log_probabilities(tail.sizes, counts) @ tail.counts

    starts, bounds = [(-4, -0.1), (0, 0), (3, -1)], [(-12, 12), (-12, 3)]
    best = min(optimize.minimize(loss, x, method="Nelder-Mead", bounds=bounds).fun for x in starts)
    assert -best - 1e-5 < found.loglik < -best + 0.01


def test_the_errors_against_the_curvature_of_the_likelihood():
    sizes, counts = np.unique(
        BirthDeathDistribution.of(0.2, 0.95).rvs(10**6, 1), return_counts=True
    )
    found = fit(dict(zip(sizes.tolist(), counts.tolist(), strict=True)), law="process")
    point, steps = np.array([found.process.shape, found.process.growth]), 1e-4 * np.eye(2)

    def loglik(x):
        return BirthDeathDistribution.of(*x).logpmf(sizes) @ counts

    def bend(a, b):
        corners = [loglik(point + i * a + j * b) * i * j for i in (-1, 1) for j in (-1, 1)]
        return -sum(corners) / 4e-8

    errors = np.sqrt(np.diag(np.linalg.inv([[bend(a, b) for a in steps] for b in steps])))
    assert (found.process.shape_se, found.process.growth_se) == pytest.approx(errors, rel=0.03)
    test = found.goodness_of_fit(30)
    assert (test.shape_se, test.alpha_se) == pytest.approx((errors[0], found.alpha_se), rel=0.4)


@pytest.mark.slow
def test_its_own_draws_pass_the_test_and_others_do_not():
    distribution = BirthDeathDistribution.of(0.1, 0.96)
    p = [
        fit(distribution.rvs(500, seed), law="process").goodness_of_fit(19).p_value
        for seed in range(8)
    ]
    assert 0.25 < np.mean(p) < 0.8
    other = fit(np.ceil(np.random.default_rng(1).lognormal(1.5, 1, 500)), law="process")
    assert other.goodness_of_fit(19).p_value == 0.05 and other.compare()["cutoff"].log_ratio < 0


def test_a_scan_finds_where_the_model_starts():
    data = np.append(
        BirthDeathDistribution.of(0.1, 0.9, 6).rvs(1000, 1), np.repeat(range(1, 6), 40)
    )
    assert 6 <= fit(data, "auto", law="process").xmin <= 12


def test_continuous_sizes_raise_an_error_that_says_why(tmp_path):
    with refused("bad_option", "law") as continuous:
        fit(REALS, law="process", continuous=True)
    with refused("fraction", "continuous") as fraction:
        fit(REALS, law="process")
    np.savetxt(tmp_path / "a.txt", REALS)
    of_command = error_of("fit", tmp_path / "a.txt", "--law", "process")
    for error in (continuous.value, fraction.value, of_command):
        assert FAMILY.why_not_continuous in str(error)
    assert "process" not in fit(REALS, continuous=True).compare()
