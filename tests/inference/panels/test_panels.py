"""Turnover from a panel: the likelihood and the checks."""

from functools import partial
from itertools import accumulate
from types import SimpleNamespace

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from panels import note_kinds, true_panel
from refusing import refused
from scipy import optimize, stats
from scipy.linalg import expm

from stablesize import fit, panel, predict
from stablesize.inference.panels import assumptions
from stablesize.inference.panels.answer import PREDICTION_FAILS
from stablesize.inference.panels.assumptions import mean_entrant_size
from stablesize.inference.panels.histories import PRESENT, Histories
from stablesize.inference.panels.measurement import measure
from stablesize.inference.panels.transitions import Rates, log_probabilities
from stablesize.inputs.python.frames import histories_of_frame
from stablesize.models.panels import from_fixed_rates, from_process
from stablesize.theory.process import calibrate


@pytest.fixture(scope="module")
def frame():
    return true_panel()


@pytest.fixture(scope="module")
def result(frame):
    return panel(frame, size="size")


def logs_and_scores(before, after, parameters):
    """`log_probabilities` with the same parameters for every pair."""
    return log_probabilities(before, after, np.outer(parameters, np.ones(len(before))))


def broken(frame):
    found = panel(frame, size="size")
    assert found.describes is False and found.answer.startswith("No.")
    return {name for name, each in found.assumptions.items() if each.met is False}


@pytest.mark.parametrize("rates", [Rates(0.5, 0.3, 0.1), Rates(0.2, 0.2, 1e-4), Rates(0.01, 2, 1)])
def test_the_probabilities_against_the_exponential_of_the_generator(rates):
    n = np.arange(150.0)
    generator = np.diag(rates.birth * n[:-1], 1) + np.diag(rates.death * n[1:], -1)
    generator[1:, 0] += rates.exit
    exact = expm(generator - np.diag(generator.sum(axis=1)))
    before, after = (grid.ravel() for grid in np.meshgrid([1.0, 2, 7, 20], n[:40]))
    parameters = rates.kendall_parameters()
    logs, scores = logs_and_scores(before, after, parameters)
    assert np.exp(logs) == pytest.approx(exact[before.astype(int), after.astype(int)], abs=1e-12)
    for i, step in enumerate(1e-6 * np.eye(3)):
        up, down = (logs_and_scores(before, after, parameters + h)[0] for h in (step, -step))
        assert scores[i] == pytest.approx((up - down) / 2e-6, abs=1e-6)


@pytest.mark.parametrize(("n", "k"), [(500, 3), (400, 470), (5000, 5200), (2, 10**6)])
def test_large_sizes_against_mpmath(n, k):
    parameters = Rates(0.5, 0.45, 0.01).kendall_parameters()
    a, g = (1 / (1 + mp.exp(-x)) for x in parameters[:2])
    exact = mp.fsum(
        mp.binomial(n, j)
        * mp.binomial(k - 1, j - 1)
        * ((1 - a) * (1 - g)) ** j
        * a ** (n - j)
        * g ** (k - j)
        for j in range(1, min(n, k) + 1)
    )
    found = logs_and_scores(np.array([n * 1.0]), np.array([k * 1.0]), parameters)[0][0]
    assert found == pytest.approx(float(mp.log(exact)) - 0.01, abs=1e-7)


def test_the_true_process_is_recognised(result):
    assert result.turnover == pytest.approx(0.1, rel=0.15) and result.describes
    assert result.interval[0] < 0.1 < result.interval[1] and not result.notes
    assert result.distance < result.baselines["no_turnover"] / 2


def test_no_turnover_is_measured_as_none():
    found = panel(true_panel(0), size="size")
    assert found.turnover == found.interval[0] == 0 and found.interval[1] < 0.005


def test_the_last_period_is_held_out(frame, result):
    changed = frame.assign(size=frame["size"].where(frame.period < 7, 10))
    found = panel(changed, size="size")
    assert (found.turnover, found.mean) == (result.turnover, result.mean)
    assert found.distance > 0.5 and PREDICTION_FAILS in found.answer


def test_counts_about_fixed_rates_are_exposed():
    assert {"lag_ratio", "returning_share"} <= broken(from_fixed_rates(2000, 10, 6, seed=1))


def test_each_other_assumption_can_break(frame):
    random, first = np.random.default_rng(1), frame.groupby("id").period.transform("min")
    assert "returning_share" in broken(frame.sample(frac=0.95, random_state=1))
    assert "entrant_size" in broken(frame.assign(size=frame["size"] + 4 * (first > 0)))
    doomed = (frame["size"] > 64) & (random.random(len(frame)) < 0.2)
    assert "exits_by_size" in broken(frame[doomed.groupby(frame.id).cumsum() - doomed == 0])
    gibrat = random.lognormal(4, 1, 2000) * random.lognormal(0, 0.2, (6, 2000)).cumprod(axis=0)
    period, firm = np.indices(gibrat.shape).reshape(2, -1)
    assert "omega" in broken({"id": firm, "period": period, "size": np.ceil(gibrat.ravel())})


def test_two_periods_hold_nothing_out(frame):
    found = panel(frame[frame.period < 2], size="size")
    assert found.turnover > 0 and found.notes[-1].kind == "nothing_held_out"
    assert found.distance is found.describes is found.assumptions["lag_ratio"].met is None


def test_a_panel_without_changes_tells_nothing():
    found = panel(
        {"id": [1, 2, 3] * 3, "period": np.repeat([1, 2, 3], 3), "n": [1, 5, 9] * 3}, size="n"
    )
    assert found.turnover is found.interval is found.describes is None
    assert found.answer in str(found) and not found.answer.startswith(("Yes.", "No."))


def test_other_shapes_of_one_panel(frame, result):
    rows = frame.loc[frame.index.repeat(frame["size"]), ["id", "period"]]
    with_zeros = frame.pivot(index="id", columns="period", values="size").fillna(0).stack()
    months = frame.assign(period=pd.period_range("2019-09", periods=8, freq="M")[frame.period])
    for other in (
        panel(rows),
        panel(with_zeros.rename("n"), size="n"),
        panel(months.sample(frac=1, random_state=1), size="size"),
    ):
        assert other.turnover == pytest.approx(result.turnover) and not other.notes


def test_suspicious_rows_get_notes(frame, result):
    assert panel(pd.concat([frame, frame[:3]]), size="size").notes[0].kind == "repeated_ids"
    blank = panel(frame.assign(size=frame["size"].mask(frame.index == 5)), size="size").notes[0]
    assert blank.kind == "blanks" and "blank='absent'" in blank  # the alternative to the guess
    cut = panel(frame[:-1000], size="size")
    assert cut.notes[0].kind == "partial_period"
    assert cut.describes is None and cut.turnover == result.turnover


def test_frames_that_are_rejected(frame):
    with refused("no_such_column") as caught:
        panel(frame, "firm")
    assert "'firm'" in str(caught.value)
    with refused("bad_columns"):
        panel(frame, size=["id", "size"])
    with refused("bad_value"):
        panel(frame.assign(size=-1), size="size")


def test_the_gaps_of_a_wide_table_are_absences(frame, result):
    wide = frame.pivot(index="id", columns="period", values="size").reset_index()
    found = panel(wide.melt("id"), size="value")
    assert found.turnover == pytest.approx(result.turnover)
    assert found.notes[0].kind == "blanks" and "blank='unknown'" in found.notes[0]


@pytest.mark.parametrize(("rate", "size"), [(60, 10**4), (3000, 10**6)])
def test_large_sizes_with_fast_rates(rate, size):
    """Exact draws from Kendall's distribution at b = d, with exits at the rate 0.1."""
    random, a = np.random.default_rng(1), rate / (1 + rate)
    sizes = [random.integers(size // 2, 2 * size, 500)]
    for _ in range(4):
        lineages = random.binomial(sizes[-1], 1 - a) * (random.random(500) < np.exp(-0.1))
        sizes.append(
            (lineages + random.negative_binomial(lineages + 1e-12, 1 - a)) * (lineages > 0)
        )
    period, city = np.indices((5, 500)).reshape(2, -1)
    found = panel({"id": city, "period": period, "n": np.ravel(sizes)}, size="n")
    assert found.turnover == pytest.approx(0.1 / rate, rel=0.25)
    assert found.assumptions["lag_ratio"].measured == pytest.approx(1, abs=0.15)


def test_the_printed_statistics_against_plain_counts(frame, result):
    before, last = (frame["size"][frame.period == period].to_numpy() for period in (6, 7))
    assert (result.ids, result.mean) == (frame.id.nunique(), pytest.approx(before.mean()))
    assert result.pairs == ((frame.period < 6) & (frame["size"] <= 500)).sum()
    assert result.baselines["previous"] == pytest.approx(stats.ks_2samp(before, last).statistic)
    sizes = np.arange(1, last.max() + 1)
    found = np.searchsorted(np.sort(last), sizes, "right") / len(last)
    distributions = {
        result.distance: predict(before.mean(), result.turnover, 0.01, urns=len(before)),
        result.baselines["no_turnover"]: predict(before.mean(), 0, 0.01, urns=len(before)),
        result.baselines["fitted"]: fit(before),
    }
    for distance, distribution in distributions.items():
        assert distance == pytest.approx(np.abs(distribution.cdf(sizes) - found).max())
    entrants = frame[(frame.period > 0) & ~frame.id.duplicated()]
    assert result.assumptions["entrant_size"].measured == pytest.approx(entrants["size"].mean())


def test_the_turnover_and_its_interval_against_the_exponential_of_the_generator():
    small = pd.DataFrame(from_process(calibrate(2, 0.2, 0.01), 150, 4, 20, 3))
    wide = small[small.period < 3].pivot(index="id", columns="period", values="size").fillna(0)
    periods = [wide[[t, t + 1]][wide[t] > 0].to_numpy(int) for t in (0, 1)]
    n = np.arange(2.0 * wide.max().max())

    def loss(turnover, logs):
        (*births, lost), total = np.exp(logs), 0
        for birth, pairs in zip(births, periods, strict=True):
            generator = np.diag(birth * n[:-1], 1) + np.diag(lost * (1 - turnover) * n[1:], -1)
            generator[1:, 0] += lost * turnover
            total -= np.log(expm(generator - np.diag(generator.sum(axis=1)))[tuple(pairs.T)]).sum()
        return total

    def best_at(turnover):
        return optimize.minimize(partial(loss, turnover), [-1.6, -1.6, -1.5], method="Nelder-Mead")

    def profile(turnover):
        return best_at(turnover).fun

    found = panel(small, size="size")
    best, (low, high) = profile(found.turnover), found.interval
    assert best < min(profile(found.turnover * 0.98), profile(found.turnover * 1.02))
    *births, lost = np.exp(best_at(found.turnover).x)
    assert found.rates.births == pytest.approx(births, rel=1e-3)
    assert (found.rates.death + found.rates.exit) == pytest.approx(lost, rel=1e-3)
    # The sandwich may widen both ends alike, and then they allow for the process's steps.
    measurement = measure(
        histories_of_frame(small, "id", "period", "size", None).without_last().pairs(1)
    )
    drops = [2 * (profile(end) - best) for end in measurement.profile_interval()]
    assert drops[0] == pytest.approx(drops[1], rel=0.02) and 3.8 < drops[0] < 6
    assert low == pytest.approx(0.96 * measurement.profile_interval()[0])
    assert 1 < high / measurement.profile_interval()[1] < 1.2


def test_the_size_of_entrants_against_the_exponential_of_the_generator():
    n, rates = np.arange(200.0), Rates(0.9, 0.4, 0.3)
    generator = np.diag(rates.birth * n[:-1], 1) + np.diag(rates.death * n[1:], -1)
    generator[1:, 0] += rates.exit
    step = expm((generator - np.diag(generator.sum(axis=1))) / 200)
    by_age = np.array(list(accumulate(range(200), lambda p, _: p @ step, initial=np.eye(200)[1])))
    shares = np.trapezoid(by_age, axis=0)[1:]
    assert mean_entrant_size(rates) == pytest.approx(shares @ n[1:] / shares.sum(), rel=1e-4)


def with_entrants(sizes, returning=0):
    """One member that stays, newcomers in the last period, and members that return in it."""
    rows = [(0, period, 1) for period in range(3)]
    rows += [(1 + i, period, 1) for i in range(returning) for period in (0, 2)]
    rows += [(1000 + i, 2, size) for i, size in enumerate(sizes)]
    member, period, size = np.array(rows).T
    return Histories(
        member.astype(int), period.astype(int), size * 1.0, list("123"), np.arange(3.0), "", []
    )


def test_the_limits_of_the_checks():
    z = stats.norm.isf(0.005)
    cases = [(0.05 + 0.99 * z / 20, 0.05), (-0.05 - 1.01 * z / 20, 0.05), (0, 0.077), (0, 0.078)]
    met = [assumptions._check_near(1 + miss, error, 1, "").met for miss, error in cases]
    assert met == [True, False, True, None]

    assert stats.binom.sf(6, 100, 0.02) < 0.01 < stats.binom.sf(5, 100, 0.02)
    cases = [(98, 2), (94, 6), (93, 7), (8, 2), (9, 0)]
    found = [assumptions._returning_share(with_entrants([1] * new, old)) for new, old in cases]
    assert [each.met for each in found] == [True, None, False, None, None]
    assert [each.measured for each in found] == [0.02, 0.06, 0.07, 0.2, 0]

    one = SimpleNamespace(rates=Rates([1.5, 1.5], [0.3, 0.3], [0.1, 0.1]))
    mean = mean_entrant_size(Rates(1.5, 0.3, 0.1))
    margin = 0.1 * mean + z * np.sqrt(2 * stats.geom.var(1 / mean) / 50)
    entrants = [[mean + 0.99 * margin] * 50, [mean - 1.01 * margin] * 50, [mean] * 10, [mean] * 9]
    met = [assumptions._entrant_size(with_entrants(sizes), one).met for sizes in entrants]
    assert met == [True, False, True, None]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("urns", "steps", "turnover"),
    [(3000, 1, 0.05), (3000, 10, 0.05), (500, 50, 0.7), (500, 10, 0.9)],
)
def test_recovery_and_coverage(urns, steps, turnover):
    found = [panel(true_panel(turnover, steps, seed, urns), size="size") for seed in range(30)]
    assert np.mean([each.turnover for each in found]) == pytest.approx(turnover, rel=0.15)
    wrong = 3 * turnover if turnover < 0.1 else 0.7 * turnover
    covered, misled = (
        np.mean([each.interval[0] <= value <= each.interval[1] for each in found])
        for value in (turnover, wrong)
    )
    assert covered >= 0.9 and misled < 0.2
    assert np.mean([each.describes is False for each in found]) <= 0.1


def test_rates_are_per_unit_of_time_however_the_periods_are_spaced():
    """A year is 5 steps, and the censuses are 1 to 4 years apart."""
    process, years = calibrate(10, 0.2, 0.01), [2000, 2001, 2005, 2007, 2010, 2011]
    frame = true_panel(0.2, 5, periods=12).eval("period = period + 2000")
    found = panel(frame[frame.period.isin(years)], size="size")
    rates = found.rates
    assert (rates.death, rates.exit) == pytest.approx(
        (5 * process.shrink, 5 * process.exit), rel=0.15
    )
    assert rates.birth == pytest.approx(np.average(rates.births, weights=[1, 4, 2, 3]))
    assert rates.unit == "year" and found.describes and found.notes[0].kind == "uneven_periods"
    even = frame[frame.period.isin(years)].assign(period=lambda f: f.period.rank(method="dense"))
    assert panel(even, size="size").rates.death > 2 * rates.death


@pytest.mark.slow
def test_the_errors_of_the_rates_against_their_scatter():
    found = [panel(true_panel(0.1, 10, seed, 400, 4), size="size").rates for seed in range(12)]
    for name in ("death", "exit"):
        error = np.mean([getattr(rates, f"{name}_se") for rates in found])
        assert 0.5 < np.std([getattr(rates, name) for rates in found], ddof=1) / error < 1.5


def test_a_system_that_grows_is_denied(frame):
    """Some entrants come twice, and behave as all others do."""
    random = np.random.default_rng(1)
    joins = random.integers(0, 8, 3000)[frame.id % 3000]  # an urn keeps its remainder
    first = frame.groupby("id").period.transform("min")
    more = frame[(first >= np.maximum(joins, 1))].eval("id = -1 - id")
    assert broken(pd.concat([frame, more])) == {"constant_members"}
    larger = frame.assign(size=np.ceil(frame["size"] * 1.1**frame.period))
    totals = larger.groupby("period")["size"].sum()
    found = panel(larger, size="size", sample="complete").assumptions["constant_members"]
    assert found.measured == pytest.approx(totals[7] / totals[0])


@pytest.mark.slow
@pytest.mark.parametrize("min_size", [2, 10])
def test_a_sample_without_the_small_members(frame, min_size):
    found = panel(frame[frame["size"] >= min_size], size="size")
    assert (found.sample, found.describes, found.distance) == ("large", None, None)
    assert [name for name, each in found.assumptions.items() if each.met] == ["lag_ratio", "omega"]
    assert found.interval[0] == 0 and found.turnover == pytest.approx(0.1, rel=0.35)
    (printed,) = [line for line in str(found).splitlines() if line.startswith("turnover")]
    assert f"{found.interval[1]:.2g}" in printed and "95%" not in printed  # only an upper bound
    assert (found.notes[0].kind, found.notes[0].option) == ("large_sample", "sample")
    assert (
        panel(frame[frame["size"] >= min_size], size="size", sample="complete").describes is False
    )
    assert panel(frame, size="size", sample="large").sample == "large"


@pytest.mark.parametrize("with_zeros", [False, True])
def test_unknown_sizes_do_not_bias_the_turnover(frame, result, with_zeros):
    if with_zeros:  # which are blanked too
        wide = frame.pivot(index="id", columns="period", values="size").fillna(0)
        frame = wide.stack().rename("size").reset_index()
    blanked = frame["size"].mask(np.random.default_rng(1).random(len(frame)) < 0.4)
    found = panel(frame.assign(size=blanked), size="size", blank="unknown")
    assert found.turnover == pytest.approx(result.turnover, rel=0.2)


def test_the_probability_of_being_present_is_that_of_not_vanishing():
    rates, sizes = Rates(0.5, 0.3, 0.1), np.array([1.0, 2, 9])
    parameters = rates.kendall_parameters()
    logs, scores = logs_and_scores(sizes, np.full(3, PRESENT), parameters)
    assert np.exp(logs) == pytest.approx(1 - rates.vanishing_probability(sizes))
    for i, step in enumerate(1e-6 * np.eye(3)):
        further = logs_and_scores(sizes, np.full(3, PRESENT), parameters + step)[0]
        assert scores[i] == pytest.approx((further - logs) / 1e-6, abs=1e-5)


def test_slow_growth_and_growth_behind_a_blank_get_no_yes(frame):
    period, member = np.tril_indices(8, -1)
    more = pd.DataFrame({"id": -1 - member, "period": period, "size": 1})
    assert panel(pd.concat([frame, more]), size="size").describes is None
    larger = np.round(frame["size"] * 1.06**frame.period).mask(frame.index == 3)
    assert (
        panel(frame.assign(size=larger), size="size").assumptions["constant_members"].met is False
    )


def test_an_id_that_is_the_sum_of_the_others_is_left_out(frame, result):
    sums = frame.groupby("period", as_index=False)["size"].sum().assign(id=-1)
    found = panel(pd.concat([frame, sums]), size="size")
    assert (found.mean, found.ids) == (result.mean, result.ids) and note_kinds(found)[0] == "totals"
