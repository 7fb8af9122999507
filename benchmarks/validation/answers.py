"""How often the goodness-of-fit test rejects a right model, and how often a wrong one."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks.validation.intervals import snapshot
from stablesize import fit
from stablesize.api.fit_results import rejects
from stablesize.theory.birth_death import BirthDeathDistribution
from stablesize.theory.cutoff import CutoffPowerLaw

HEADER = ["Data", "Model tested", "Is it right?", "Rejected"]
SAMPLES = 100
RESAMPLES = 49


class Case(NamedTuple):
    about: str
    data: Callable[[int], Any]
    law: str
    is_right: bool


def _lognormal(count: int, seed: int) -> Any:
    return np.ceil(np.random.default_rng(seed).lognormal(1, 1.5, count))


CASES = [
    Case("300 draws from the model", partial(CutoffPowerLaw(0.3, 0.01).rvs, 300), "cutoff", True),
    *(
        Case(f"{count:,} log-normal sizes", partial(_lognormal, count), "cutoff", False)
        for count in (100, 300, 3000)
    ),
    Case(
        "1,000 draws from the model",
        partial(BirthDeathDistribution.of(0.5, 0.93).rvs, 1000),
        "process",
        True,
    ),
    *(
        Case(f"One snapshot of 1,000 urns, μ = {mu}", partial(snapshot, 1000, mu), "process", True)
        for mu in (0.02, 0.5)
    ),
]


def rejected(case: Case, samples: int) -> float:
    """The share of ``samples`` that is rejected."""
    fits = (fit(case.data(seed), law=case.law) for seed in range(samples))
    return np.mean([rejects(each.goodness_of_fit(RESAMPLES)) for each in fits])


def row(case: Case) -> list[str]:
    is_right = "yes" if case.is_right else "no"
    return [case.about, f"`{case.law}`", is_right, f"{rejected(case, SAMPLES):.0%}"]
