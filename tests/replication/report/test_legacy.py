"""What the notebooks in the results folders of earlier releases use, under the names they know."""

import re

import pandas as pd
import pytest
from doctoring import doctored

from stablesize.replication.engine.store import read_record, write_record
from stablesize.replication.report.accuracy import accuracy, in_words
from stablesize.replication.report.answers import IS_RIGHT, as_reproduced, in_general
from stablesize.replication.report.conclusion import (
    central_tally,
    conclusion,
    dashed_lines,
    findings,
    misses_in_the_tail,
    reproduced,
    too_small,
)
from stablesize.replication.report.summary import tallies
from stablesize.replication.verdicts.evaluation import evaluate_all

NETWORKS = ("networks/summary", "network_scaling/summary", "network_variants/summary")


@pytest.fixture(scope="module")
def claims(published):
    return pd.DataFrame(evaluate_all(published)).replace("", None)


def test_the_judging_words_follow_the_answers(published, claims):
    def text(verdict, answer):
        judged = claims.assign(verdict=verdict, reproduced=answer, depends_on=None)
        table = (published | {"claims": judged}).get
        return " ".join(words(table) for words in (central_tally, reproduced, findings))

    good, bad = text("holds", "yes"), text("fails", "no")
    assert "13 of its 13" in good and not re.search("wrong|misses|roughly|cannot", good)
    assert "contradict 13" in bad and not re.search("is right|follows|roughly|cannot", bad)
    assert too_small(doctored(published, {NETWORKS[0]: "nodes = 300"}).get)
    assert not too_small(published.get)
    counted = misses_in_the_tail(pd.Series([0.1, 0.2, 1, 9]))
    assert "too low at 2 of the 4 grid points. It is clearly too high at 1." in counted


def test_the_notebooks_of_older_results_find_what_they_use(finished):
    """Those results have no SVG."""
    from stablesize.replication.story import Results, say, show_table

    record = read_record(path := finished / "results/figures/fig1.json")
    path.with_suffix(".svg").unlink()
    del record["sha256"]["fig1.svg"]
    write_record(path, record)
    results = Results(finished / "results")
    results.show_figure("fig1")
    results.show_verdicts()
    show_table(results.table("gas/summary"), {"beta": "β"})
    say(results.finding(22))
    assert "hold" in results.tally() and "central claims" in results.outcome()


def test_a_verdict_that_depends_on_a_choice_is_not_blamed_on_the_run(claims):
    holds = in_general(claims.assign(verdict="inconclusive", depends_on="the moon"))
    assert holds(30, "α is 1").startswith("Whether α is 1 depends on the moon")
    assert "depends on the moon" in holds.about(IS_RIGHT, {30: "hubs"})
    assert as_reproduced(claims.assign(reproduced="yes"))(30, "α is 1").startswith("α is 1 (")


def test_the_words_on_networks_follow_the_errors(published):
    poor = doctored(published, dict.fromkeys(NETWORKS, "finite_C = exact_C"))
    assert "accounts for most" in in_words(accuracy(published.get))
    assert "does not account" in in_words(accuracy(poor.get))


def test_the_tallies():
    rows = [
        {"kind": "central", "reproduced": "yes", "verdict": "fails"},
        {"kind": "central", "reproduced": "yes", "verdict": "holds"},
        {"kind": "misprint", "reproduced": "not shown", "verdict": "holds"},
    ]
    first, second = tallies(rows).splitlines()
    assert "2 central claims, 2 are reproduced. Of the 1 other claims, 1 has no result" in first
    assert "2 central claims, 1 holds, 1 fails. Of the 1 other claims, 1 holds." in second


def test_older_results_are_told_in_their_own_terms(published, claims):
    older = claims[
        [name for name in claims if not re.match("reproduced|depends_on|key_number", name)]
    ]
    table = (published | {"claims": older}).get
    assert "did not ask what was reproduced" in conclusion(table)
    assert "misses [the tail with turnover]" in dashed_lines(table)
    assert "reproduced" not in tallies(older.drop(columns="kind").to_dict("records"))
