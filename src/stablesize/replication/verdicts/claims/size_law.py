"""Whether Eq. (5) gives the bulk and the tail. Urns and networks are judged by one rule."""

from collections.abc import Callable
from functools import partial

import numpy as np
from pandas import DataFrame

from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.effort import LARGE_SYSTEM
from stablesize.replication.verdicts.claim import Claim, Method, claim
from stablesize.replication.verdicts.points import by_size_of_system, members_of, need
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.scales import (
    DISTANCE,
    Grade,
    each_in_words,
)

Points = Callable[[Tables], DataFrame]
_RARITIES = ("1e3", "1e4")
_FITTED = "Eq. (5) is fitted to the simulated curve. "
_PREDICTED = "Eq. (5) is predicted from E and C. "
_IN_THE_TAIL = (
    "Its share of members over the true one, at the sizes that one member in 1,000 and one in "
    "10,000 reach, {point}: {factor}."
)
_AT_EACH_SIZE = (
    " This is done for each size of system in the sweep, and by our law for "
    f"{LARGE_SYSTEM:,} members."
)


def _points(table: str, condition: str, what: str) -> Points:
    return lambda tables: need(tables[table].query(condition), what)


_URNS_WITHOUT = _points("urns/summary", "turnover == 0", "urns at turnover 0")
_URNS_WITH = _points("urns/summary", "turnover > 0", "urns with turnover")
_NETWORKS = _points("networks/summary", "turnover >= 0", "networks")
_NETWORKS_WITHOUT = _points("networks/summary", "turnover == 0", "networks at turnover 0")
_NETWORKS_WITH = _points("networks/summary", "turnover > 0", "networks with turnover")


def _fitted_bulk(points: Points, tables: Tables, question: Question) -> Finding:
    rows = question.systems(points(tables))
    members = members_of(rows)
    curves = tables["urns/distribution" if members == "urns" else "networks/distribution"]
    ones = curves[curves.low == 1].merge(rows, on=["E", "turnover", members])
    at_one = np.isclose(ones.P_curve_fit / ones.P, ones.curve_fit_bulk_ratio).sum()
    grade = question.grade_ratios(rows, "curve_fit_bulk_ratio")
    measured = (
        f"in the bulk, the fitted curve is off by {grade.words}; it is furthest off at size 1 at "
        f"{at_one} of these points"
    )
    return question.finding(grade, measured)


def _fitted_tail(points: Points, tables: Tables, question: Question) -> Finding:
    columns = (f"curve_fit_ratio_{rarity}" for rarity in _RARITIES)
    grade = question.grade_ratios(question.systems(points(tables)), *columns)
    return question.finding(grade, f"in the tail, the fitted curve is off by {grade.words}")


def _at_each_size(
    rows: DataFrame, question: Question, grade: Callable[[DataFrame, str], Grade], measure: str
) -> Finding:
    """``grade`` takes rows and the prefix of their columns, and ``measure`` says what it found."""
    members, simulated = members_of(rows), by_size_of_system(rows)
    one_size = next(iter(simulated.values()))  # every size has the columns of the large system
    grades = {f"for {LARGE_SYSTEM:,} {members} by our law": grade(one_size, "large_")}
    grades |= {size: grade(each, "") for size, each in simulated.items()}
    each = each_in_words(grades)
    return question.across("the size of the system", grades, f"{measure} {each}")


def _predicted_bulk(points: Points, tables: Tables, question: Question) -> Finding:
    def grade(rows: DataFrame, prefix: str) -> Grade:
        column = f"{prefix}distance_maxent"
        return question.grade(DISTANCE, rows, rows[column], rows.get(f"{column}_se", 0))

    return _at_each_size(points(tables), question, grade, "the KS distance of the prediction is")


def _predicted_tail(points: Points, tables: Tables, question: Question) -> Finding:
    def grade(rows: DataFrame, prefix: str) -> Grade:
        return question.grade_ratios(rows, *(f"{prefix}maxent_ratio_{r}" for r in _RARITIES))

    return _at_each_size(points(tables), question, grade, "the predicted share is off by")


def _bulk_claim(number: int, text: str, points: Points, where: str, evidence: str) -> Claim:
    in_the_bulk = (
        "Its ratio to that curve where they differ most, among the bins that hold one member in "
        "1,000 or more, {point}: {factor}."
    )
    declare = claim(
        number,
        text,
        kind="central",
        where=where,
        expected="Eq. (5) gives the share of each common size",
        criterion=_PREDICTED + "Its KS distance {point}: {distance}." + _AT_EACH_SIZE,
        evidence=evidence,
        reproduced=Method(_FITTED + in_the_bulk, partial(_fitted_bulk, points)),
    )
    return declare(partial(_predicted_bulk, points))


def _tail_claim(number: int, text: str, points: Points, where: str, evidence: str) -> Claim:
    declare = claim(
        number,
        text,
        kind="central",
        where=where,
        expected="Eq. (5) gives the share of the rare, large members",
        criterion=_PREDICTED + _IN_THE_TAIL + _AT_EACH_SIZE,
        evidence=evidence,
        reproduced=Method(_FITTED + _IN_THE_TAIL, partial(_fitted_tail, points)),
    )
    return declare(partial(_predicted_tail, points))


_OF_URNS = {
    "where": "Abstract, Eq. (5), Figure 1a",
    "evidence": "fig1 urns/summary urns/distribution",
}
_OF_NETWORKS = {
    "where": "Abstract, Section 4.3",
    "evidence": "fig5 networks/summary networks/distribution",
}

bulk_without_turnover = _bulk_claim(
    5, "Without turnover, the sizes follow Eq. (5).", _URNS_WITHOUT, **_OF_URNS
)
bulk_with_turnover = _bulk_claim(
    6, "With turnover, the sizes follow Eq. (5).", _URNS_WITH, **_OF_URNS
)
bulk_of_networks = _bulk_claim(
    29, "The degrees of a network follow Eq. (5).", _NETWORKS, **_OF_NETWORKS
)
tail_without_turnover = _tail_claim(
    27, "Without turnover, Eq. (5) gives the cutoff of the sizes.", _URNS_WITHOUT, **_OF_URNS
)
tail_with_turnover = _tail_claim(
    28, "With turnover, Eq. (5) gives the cutoff of the sizes.", _URNS_WITH, **_OF_URNS
)
hubs_without_turnover = _tail_claim(
    30,
    "Without turnover, Eq. (5) gives the cutoff of a network's degrees.",
    _NETWORKS_WITHOUT,
    **_OF_NETWORKS,
)
hubs_with_turnover = _tail_claim(
    31,
    "With turnover, Eq. (5) gives the cutoff of a network's degrees.",
    _NETWORKS_WITH,
    **_OF_NETWORKS,
)
