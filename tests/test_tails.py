"""The share of rare members that a law predicts, against closed forms and sorted draws."""

import numpy as np
import pytest
from scipy import stats

from stablesize.inference.tails import exact_ratios, simulated_ratios
from stablesize.models.recording import Recording
from stablesize.theory.continuous import ContinuousLaw
from stablesize.theory.cutoff import CutoffLaw, cutoff_law


class Drawn:
    """A system whose members are drawn afresh for each snapshot."""

    members, relaxation = 20_000, 1.0

    def __init__(self, law):
        self.law, self.random, self.state, self.all = law, np.random.default_rng(1), {}, []

    def advance(self, steps):
        pass

    def classes(self):
        self.all.append(self.law.rvs(self.members, random_state=self.random))
        return np.unique(self.all[-1], return_counts=True)

    def counters(self):
        return np.zeros(1, dtype=int)


def test_two_geometric_laws():
    # Where the first has the share s, the second has s to the power ln 0.98 / ln 0.99.
    found, power = exact_ratios(stats.geom(0.01), stats.geom(0.02)), np.log(0.98) / np.log(0.99)
    assert list(found.values()) == pytest.approx([1e-3 ** (power - 1), 1e-4 ** (power - 1)])


@pytest.mark.parametrize(
    ("law", "right"),
    [(CutoffLaw(0.3, 0.01), True), (stats.nbinom(9, 0.1, 1), True), (stats.yulesimon(1.5), False)],
)
def test_runs_against_their_sorted_sizes(law, right):
    system = Drawn(law)
    recording = Recording(system, 0, 50)
    recording.complete(system)
    found, sizes = simulated_ratios([recording], system.members), np.sort(np.ravel(system.all))
    summary = cutoff_law(sizes.mean(), np.log(sizes).mean())
    assert found["maxent_ratio_1e3"] == pytest.approx(summary.sf(sizes[-1000] - 1) * 1e3, rel=0.15)
    assert (1 / 1.5 < found["maxent_ratio_1e4"] < 2) == right


@pytest.mark.parametrize(("alpha", "beta", "expected"), [(-1, 0.5, np.exp(-2)), (5, 0, 3**-5)])
def test_the_continuous_survival_function(alpha, beta, expected):
    assert ContinuousLaw(alpha, beta, 2).sf([2, 6]) == pytest.approx([1, expected])
