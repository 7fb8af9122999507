"""The report's sentences follow the whole of their tables."""

import re

import pandas as pd
import pytest
from doctoring import doctored

from stablesize.replication.report.accuracy import accuracy, in_words
from stablesize.replication.report.conclusion import conclusion, dashed_lines, findings, reproduced
from stablesize.replication.report.summary import tallies
from stablesize.replication.verdicts.judging import judge_all

NETWORKS = ("networks/summary", "network_scaling/summary", "network_variants/summary")


@pytest.fixture(scope="module")
def claims(published):
    return pd.DataFrame(judge_all(published)).replace("", None)


@pytest.fixture
def judged(published, claims):
    """The published tables with ``changes``, and the same answers for every claim."""

    def tables(verdict="fails", seen="yes", changes=None):
        alike = claims.assign(verdict=verdict, reproduced=seen, depends_on=None)
        return (doctored(published, changes or {}) | {"claims": alike}).get

    return tables


def test_the_conclusion_follows_the_verdicts(judged):
    good, bad, unknown = (conclusion(judged(v)) for v in ("holds", "fails", "inconclusive"))
    assert "is right for" in good and not re.search("wrong|trouble|less random|Do not rely", good)
    assert all(words in bad for words in ("wrong", "trouble", "less random", "Do not rely"))
    assert not re.search("is right for|success|indeed", bad + unknown) and "wrong" not in unknown
    assert "cannot decide" in findings(judged("inconclusive"))
    assert "predicted curve misses" in dashed_lines(judged("fails"))
    assert "miss" not in dashed_lines(judged("holds"))


def test_the_conclusion_leads_with_what_was_reproduced(judged):
    assert conclusion(judged()).startswith("### What was reproduced")
    said = {"yes": "We see what", "partly": "We see part", "no": "We do not see"}
    for seen in said:
        text = reproduced(judged(seen=seen))
        assert [answer for answer, words in said.items() if words in text] == [seen]
    assert "fitted curve misses" in dashed_lines(judged(seen="no"))


def test_a_verdict_that_depends_on_a_choice_is_not_blamed_on_the_run(judged):
    table = judged("holds")
    open_one = table("claims").id == 30
    table("claims").loc[open_one, ["verdict", "depends_on"]] = "inconclusive", "the moon"
    assert "(#claim-30), the answer depends on the moon." in findings(table)
    assert "cannot decide" not in findings(table)


def test_the_sentences_on_networks_count_every_network_and_turnover(judged):
    ratios = dict.fromkeys(
        NETWORKS[:2], "maxent_ratio_1e4 = 1 + 9 * (E == 16) - 0.9 * (nodes > 1e3)"
    )
    law = {"network_scaling/law": "tail_fit_beta = 0.05 * (turnover == 0) + turnover / nodes"}
    text = conclusion(judged(changes=ratios | law))
    assert "over 1.5 in 4 of 26 cases, and too low by as much in 4." in text
    assert "μ = 0, by our law, the β of the tail stays at 0.05" in text
    assert "μ = 0.5, by our law, the β of the tail falls from 5e-07 to 5e-08" in text


def test_the_advice_follows_the_errors(judged):
    poor = judged(changes=dict.fromkeys(NETWORKS, "distance_finite = 0.9; finite_C = exact_C"))
    closer = [int(re.search(r"two at (\d+) of", conclusion(t))[1]) for t in (judged(), poor)]
    assert closer[0] > closer[1] + 20
    assert "accounts for most" in in_words(accuracy(judged()))
    assert "does not account" in in_words(accuracy(poor))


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
    older = claims[[name for name in claims if not re.match("reproduced|depends_on", name)]]
    table = (published | {"claims": older}).get
    assert "did not ask what was reproduced" in conclusion(table)
    assert "fitted" not in dashed_lines(table)
    assert "reproduced" not in tallies(older.drop(columns="kind").to_dict("records"))
