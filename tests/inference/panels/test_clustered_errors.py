"""Errors that allow for members or periods that differ, against independent computations.

On the true process every kind of error is about the same, so a lost one would go unnoticed. Each
panel here is made so that one kind is much the largest, and its test first asserts that it is.
"""

import numpy as np
import pytest
from scipy import optimize, special, stats
from scipy.linalg import expm

from stablesize.api.panel_findings import rates_of
from stablesize.inference.panels.growth import growth_by_size
from stablesize.inference.panels.histories import Pairs
from stablesize.inference.panels.leavers import count_leavers
from stablesize.inference.panels.measurement import measure

PERIODS = 4
SIZES = np.arange(45)  # far more than any member reaches


def transition_matrix(birth, death, exit_rate):
    generator = np.diag(birth * SIZES[:-1], 1) + np.diag(death * SIZES[1:], -1)
    generator[1:, 0] += exit_rate
    return expm(generator - np.diag(generator.sum(axis=1)))


def drawn_pairs(member, period, rates_of_pair):
    """Changes from sizes 3 to 6. Each pair has its own row of birth, death and exit rates."""
    random = np.random.default_rng(1)
    before = random.integers(3, 7, len(member))
    after = np.zeros(len(member))
    for rates in np.unique(rates_of_pair, axis=0):
        rows = np.all(rates_of_pair == rates, axis=1)
        cumulative = transition_matrix(*rates).cumsum(axis=1)[before[rows]]
        after[rows] = np.sum(cumulative < random.random((rows.sum(), 1)), axis=1)
    return Pairs(before * 1.0, after, member, period, np.ones(PERIODS))


def members_that_differ():
    """Some members are restless and some exit often, in all of their 16 pairs."""
    member, period, _ = np.indices((120, PERIODS, 4)).reshape(3, -1)
    kinds = np.array([[0.4, 0.4, 0.01], [0.02, 0.02, 0.01], [0.05, 0.05, 0.8]])
    return drawn_pairs(member, period, kinds[member % 3])


def periods_that_differ():
    """Deaths and exits vary between the periods. Every pair is of another member."""
    member = np.arange(1600)
    period = member % PERIODS
    kinds = np.array([[0.3, 0.3, 0.02], [0.1, 0.1, 0.3], [0.25, 0.25, 0.05], [0.05, 0.05, 0.2]])
    return drawn_pairs(member, period, kinds[period])


def derivatives(function, point):
    """By central differences. The last axis is that of the parameters."""
    steps = 1e-4 * np.eye(len(point))
    return np.stack([(function(point + h) - function(point - h)) / 2e-4 for h in steps], axis=-1)


class PlainLikelihood:
    """From the exponential of the generator, in ln(exit/death), ln death, and each ln birth."""

    def __init__(self, pairs):
        self.pairs = pairs
        start = np.log([1, 0.2, *[0.2] * PERIODS])
        self.best = optimize.minimize(self.cost, start, method="L-BFGS-B", tol=1e-12).x
        self.scores = derivatives(self.logs, self.best)
        hessian = derivatives(lambda point: derivatives(self.cost, point), self.best)
        self.covariance = np.linalg.inv(hessian)

    def logs(self, point):
        odds, death, *births = np.exp(point)
        matrices = np.array([transition_matrix(birth, death, odds * death) for birth in births])
        pairs = self.pairs
        return np.log(matrices[pairs.period, pairs.before.astype(int), pairs.after.astype(int)])

    def cost(self, point):
        return -self.logs(point).sum()

    def variances(self, quantity):
        """Those of a function of the parameters: under the model, and by the textbook sandwich."""
        gradient = derivatives(quantity, self.best)

        def sandwich(cluster):
            totals = np.array([self.scores[cluster == each].sum(axis=0) for each in set(cluster)])
            return gradient @ self.covariance @ totals.T @ totals @ self.covariance @ gradient

        return {
            "model": gradient @ self.covariance @ gradient,
            "member": sandwich(self.pairs.member),
            "period": sandwich(self.pairs.period) * PERIODS / (PERIODS - 1),
        }

    def deviance(self, turnover):
        """Twice the fall of the profile log-likelihood from its maximum."""
        log_odds = special.logit(turnover)
        at_turnover = optimize.minimize(
            lambda others: self.cost([log_odds, *others]), self.best[1:], method="L-BFGS-B"
        )
        return 2 * (at_turnover.fun - self.cost(self.best))


@pytest.fixture(scope="module", params=["member", "period"])
def clustered(request):
    """What differs in a panel, its independent likelihood, and our measurement."""
    pairs = members_that_differ() if request.param == "member" else periods_that_differ()
    return request.param, PlainLikelihood(pairs), measure(pairs)


def is_much_the_largest(cluster, variances):
    return all(variances[cluster] > 1.5 * variances[name] for name in variances if name != cluster)


def test_the_sandwich_widens_the_interval_of_the_turnover(clustered):
    cluster, plain, measurement = clustered
    variances = plain.variances(lambda point: point[0])
    assert is_much_the_largest(cluster, variances)
    allowed = stats.chi2.ppf(0.95, 1) * variances[cluster] / variances["model"]
    for end in measurement.profile_interval():
        assert plain.deviance(end) == pytest.approx(allowed, rel=0.02)


RATES = {
    "birth": lambda point: np.exp(point[2:]).mean(),
    "death": lambda point: np.exp(point[1]),
    "exit": lambda point: np.exp(point[0] + point[1]),
}


@pytest.mark.parametrize("name", RATES)
def test_the_sandwich_gives_the_errors_of_the_rates(clustered, name):
    cluster, plain, measurement = clustered
    variances = plain.variances(RATES[name])
    assert is_much_the_largest(cluster, variances)
    rates = rates_of(measurement, count_leavers(measurement.pairs), "year")
    assert getattr(rates, name) == pytest.approx(RATES[name](plain.best), rel=1e-3)
    assert getattr(rates, f"{name}_se") == pytest.approx(variances[cluster] ** 0.5, rel=0.01)


def test_no_sandwich_narrows_an_error():
    """If every member and every period has the same changes, both sandwiches are 0."""
    member, period, change = np.indices((10, PERIODS, 6)).reshape(3, -1)
    after = np.array([0.0, 3, 4, 4, 5, 6])[change]
    pairs = Pairs(np.full(len(after), 4.0), after, member, period, np.ones(PERIODS))
    plain = PlainLikelihood(pairs)
    measurement = measure(pairs)
    for end in measurement.profile_interval():
        assert plain.deviance(end) == pytest.approx(stats.chi2.ppf(0.95, 1), rel=0.02)
    error = plain.variances(RATES["death"])["model"] ** 0.5
    assert rates_of(
        measurement, count_leavers(measurement.pairs), "year"
    ).death_se == pytest.approx(error, rel=0.01)


def growing_pairs(sizes, deviations):
    """Members that start every period at their ``sizes``. Each has a row of ``deviations``."""
    member, period = np.indices(deviations.shape).reshape(2, -1)
    before = sizes[member]
    after = before * (1 + deviations.ravel())
    return Pairs(before, after, member, period, np.ones(deviations.shape[1]))


def without_members(pairs):
    """The same changes, as if each were of another member."""
    return pairs._replace(member=np.arange(len(pairs.member)))


def test_the_error_of_omega_against_a_jackknife_over_the_members():
    """Some members are always more volatile. Two classes leave no scatter about the line."""
    random = np.random.default_rng(1)
    sizes = np.repeat([1000.0, 16000.0], 150)
    spreads = random.choice([0.5, 1.5], len(sizes)) / np.sqrt(sizes)
    deviations = spreads[:, None] * random.normal(size=(len(sizes), 20))

    def omega(kept):
        small = deviations[kept & (sizes == 1000)]
        large = deviations[kept & (sizes == 16000)]
        return np.log(small.std() / large.std()) / np.log(16)

    members = np.arange(len(sizes))
    jackknife = np.std([omega(members != left_out) for left_out in members]) * np.sqrt(299)
    pairs = growing_pairs(sizes, deviations)
    assert growth_by_size(without_members(pairs)).omega_se < 0.6 * jackknife
    assert growth_by_size(pairs).omega_se == pytest.approx(jackknife, rel=0.05)


def vuong_statistics(deviations):
    """With the changes taken as independent, and with each row of them as one observation."""
    values = deviations.ravel()
    tent = stats.laplace(*stats.laplace.fit(values))
    gaussian = stats.norm(*stats.norm.fit(values))
    ratios = tent.logpdf(deviations) - gaussian.logpdf(deviations)
    by_member = ratios.sum(axis=1)
    return [each.mean() / each.std() * np.sqrt(each.size) for each in (ratios, by_member)]


@pytest.mark.parametrize(("members", "shape"), [(40, None), (200, "tent")])
def test_the_tent_test_counts_members_and_not_their_changes(members, shape):
    """Calm and volatile members make a tent together, but a few members do not prove it."""
    random = np.random.default_rng(1)
    spreads = np.resize([0.02, 0.048], members)
    deviations = spreads[:, None] * random.normal(size=(members, 400))
    pairs = growing_pairs(np.full(members, 1000.0), deviations)
    growth = growth_by_size(pairs)

    (only_class,) = growth.classes
    if_independent, by_member = vuong_statistics(only_class.deviations.reshape(members, -1))
    critical = stats.norm.isf(0.005)
    assert if_independent > critical
    assert (by_member > critical) == (shape == "tent")
    assert (growth.shape, growth.pooled_shape) == (shape, shape)
    assert growth_by_size(without_members(pairs)).shape == "tent"
