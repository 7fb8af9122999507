"""What the notebooks in the results folders of earlier releases use, under the names they know."""

import re

import pandas as pd
import pytest
from doctoring import doctored

from stablesize.replication.engine.store import read_record, write_record
from stablesize.replication.report.accuracy import accuracy, in_words
from stablesize.replication.report.answers import FOLLOWS, IS_RIGHT, as_reproduced, in_general
from stablesize.replication.report.conclusion import (
    central_tally,
    conclusion,
    dashed_lines,
    findings,
    misses_in_the_tail,
    reproduced,
    too_small,
)
from stablesize.replication.report.summary import tallies, tally
from stablesize.replication.verdicts.evaluation import evaluate_all

NETWORKS = ("networks/summary", "network_scaling/summary", "network_variants/summary")


@pytest.fixture(scope="module")
def claims(published):
    return pd.DataFrame(evaluate_all(published)).replace("", None)


def integers_in(text):
    return [int(number) for number in re.findall(r"\d+", text)]


def test_the_verbs_follow_the_answers(published, claims):
    def text(verdict, answer):
        answered = claims.assign(verdict=verdict, reproduced=answer, depends_on=None)
        table = (published | {"claims": answered}).get
        return " ".join(words(table) for words in (reproduced, findings))

    good, bad = text("holds", "yes"), text("fails", "no")
    verbs = {*FOLLOWS, *IS_RIGHT}
    assert {verb for verb in verbs if f"{verb} [" in good} == {FOLLOWS.right, IS_RIGHT.right}
    assert {verb for verb in verbs if f"{verb} [" in bad} == {FOLLOWS.wrong, IS_RIGHT.wrong}
    mixed = pd.DataFrame({"kind": "central", "reproduced": ["yes", *["partly"] * 2, *["no"] * 3]})
    assert integers_in(central_tally({"claims": mixed}.get))[-4:] == [1, 6, 2, 3]
    assert too_small(doctored(published, {NETWORKS[0]: "nodes = 300"}).get)
    assert not too_small(published.get)
    counted = misses_in_the_tail(pd.Series([0.1, 0.2, 1, 9]))
    assert integers_in(counted) == [2, 4, 1]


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
    assert sum(integers_in(results.tally())) == len(results.table("claims"))
    assert len(results.outcome().splitlines()) == 2


def test_a_verdict_that_depends_on_a_choice_is_not_blamed_on_the_run(claims):
    holds = in_general(claims.assign(verdict="inconclusive", depends_on="the moon"))
    assert re.search("α is 1.*the moon", holds(30, "α is 1"))
    assert "the moon" in holds.about(IS_RIGHT, {30: "hubs"})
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
    assert integers_in(first) == [2, 2, 1, 1] and integers_in(second) == [2, 1, 1, 1, 1]
    assert first.index(tally(["yes", "yes"])) < first.index(tally(["not shown"]))
    assert tally(["fails", "holds"]) in second and second.endswith(tally(["holds"]) + ".")


def test_older_results_are_told_in_their_own_terms(published, claims):
    older = claims[
        [name for name in claims if not re.match("reproduced|depends_on|key_number", name)]
    ]
    table = (published | {"claims": older}).get
    assert conclusion(table).startswith(findings(table) + "\n\n")
    assert re.search(rf"{FOLLOWS.wrong} \[[^]]*\]\(#claim-28\)", dashed_lines(table))
    (line,) = tallies(older.drop(columns="kind").to_dict("records")).splitlines()
    assert tally(older.verdict) in line
