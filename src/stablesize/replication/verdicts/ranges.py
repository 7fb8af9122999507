"""The ranges of parameters that a run must cover before a claim about them can be decided.

A range counts as covered if the run has points at both of its ends. Where the paper gives no
numbers, the ends are our choice.

The queries use the columns of the result tables. ``E`` is the mean size or degree, ``q`` the growth
probability of a ball, ``n`` the size of one urn, and ``exit`` the probability that a member exits
in a step. ``turnover`` is the share of lost balls that are lost by exit, and the paper's cases I,
II and III are turnover 0, turnover 1 and any between. ``tail_fit_beta`` is the rate of the
exponential cutoff that is fitted to the tail, or NaN if there is no fit.
"""

from collections.abc import Iterator, Mapping

from stablesize.replication.engine.store import Tables

# A range maps pandas queries to their descriptions. Each query must match at least one row.
Range = dict[str, str]
NO_TURNOVER = {"turnover == 0": "turnover 0"}
WITH_TURNOVER = {
    "0.05 <= turnover <= 0.25": "a turnover from 0.05 to 0.25",
    "turnover >= 0.5": "a turnover of 0.5 or more",
}
ALL_TURNOVERS = NO_TURNOVER | WITH_TURNOVER
CASE_II = {"turnover == 1": "turnover 1"}
CASE_III = {"0 < turnover < 1": "a turnover between 0 and 1"}
THREE_CASES = NO_TURNOVER | CASE_II | CASE_III
MEAN_SIZES = {"E <= 5": "a mean size of 5 or less", "E >= 20": "a mean size of 20 or more"}
MEAN_DEGREES = {"E <= 4": "a mean degree of 4 or less", "E >= 10": "a mean degree of 10 or more"}
WIDE_Q = {"q <= 0.01": "a q of 0.01 or less", "q >= 0.5": "a q of 0.5 or more"}
URN_SIZES = {"n <= 5": "an urn of size 5 or less", "n >= 20": "an urn of size 20 or more"}
EXIT_RATES = {"exit == 0": "exit rate 0", "exit >= 0.1": "an exit rate of 0.1 or more"}
SMALL_AND_CONVERGED = {"urns <= 1e3": "1,000 urns or fewer", "urns >= 1e4": "10,000 urns or more"}
CONVERGED_SYSTEMS = {
    "1e4 <= urns <= 1e5": "10,000 to 100,000 urns",
    "urns >= 1e6": "a million urns or more",
}
PAPERS_NODES = {"nodes == 1e3": "the paper's 1,000 nodes"}
# A cutoff can be followed only where the tail has a fit, and the paper expects none in case II.
FITTED_TAILS = {
    "turnover == 0 and tail_fit_beta >= 0": "a fitted tail at turnover 0",
    "0.5 <= turnover < 1 and tail_fit_beta >= 0": "a fitted tail at a turnover from 0.5 to below 1",
}


def missing_points(needs: Mapping[str, Range], tables: Tables) -> Iterator[str]:
    """Yield a description of each grid point that ``needs`` requires and ``tables`` lack.

    An example is "turnover 0 in urns", where "urns" is the experiment.
    """
    for name, wanted in needs.items():
        experiment = name.partition("/")[0]
        for query, description in wanted.items():
            if tables[name].query(query).empty:
                yield f"{description} in {experiment}"
