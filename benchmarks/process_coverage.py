"""How often the errors of the law of the process cover the truth: `make process_coverage`."""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from stablesize import fit, simulate
from stablesize.theory.birth_death import BirthDeathLaw
from stablesize.theory.process import calibrate

Z = 1.96
CLASS_STARTS = (1, 5, 10, 20, 100, 500)


class Case(NamedTuple):
    name: str
    law: BirthDeathLaw
    data: Callable[[BirthDeathLaw, int], Any]


def draws(items: int, law: BirthDeathLaw, seed: int) -> Any:
    """Independent sizes, of which those beyond the limit of `fit` are drawn again."""
    sizes = law.rvs(2 * items, seed)
    return sizes[sizes < 1e15][:items]


def classes(items: int, law: BirthDeathLaw, seed: int) -> Any:
    """The same, as a statistics office would publish them."""
    counts, _ = np.histogram(draws(items, law, seed), [*CLASS_STARTS, np.inf])
    ends = [*(start - 1 for start in CLASS_STARTS[1:]), None]
    return dict(zip(zip(CLASS_STARTS, ends, strict=True), counts.tolist(), strict=True))


def snapshot(turnover: float, _law: BirthDeathLaw, seed: int) -> Any:
    """The last sizes of one simulated system."""
    return simulate(2000, 10, turnover, q=0.01, steps=1, seed=seed).counts


def _law_of_urns(turnover: float) -> BirthDeathLaw:
    process = calibrate(10, turnover, 1e-4)
    return BirthDeathLaw(1 - process.shrink / process.q, process.exit / process.q)


_FIRMS = BirthDeathLaw.of(0.08, 0.97)
CASES = [
    *(
        Case(f"{items:,} draws", BirthDeathLaw.of(*parameters), partial(draws, items))
        for parameters in ((0, 0.95), (0.02, 0.97), (0.3, 0.6), (0.5, 1.5), (0.9, 1), (1, 0.7))
        for items in (100, 5000)
    ),
    Case("5,000 draws of large sizes", BirthDeathLaw.of(1e-5, 1 - 5e-6), partial(draws, 5000)),
    Case("5,000 draws from size 5", _FIRMS.starting_at(5), partial(draws, 5000)),
    Case("5,000 draws up to size 100", BirthDeathLaw.of(0.08, 0.97, 1, 100), partial(draws, 5000)),
    Case("5,000 draws in 6 classes", _FIRMS, partial(classes, 5000)),
    *(
        Case("One snapshot of 2,000 urns", _law_of_urns(mu), partial(snapshot, mu))
        for mu in (0.02, 0.1, 0.5)
    ),
]


def covered(case: Case, seed: int) -> list[bool]:
    """For the shape, the growth and α; and whether the fit has no note that doubts its errors."""
    law = case.law
    found = fit(case.data(law, seed), law.xmin, law="process", xmax=law.xmax)
    own = found.process
    assert own is not None
    return [
        abs(own.shape - law.shape) <= Z * own.shape_se,
        abs(own.growth - law.growth) <= Z * own.growth_se,
        abs(found.alpha - law.alpha) <= Z * found.alpha_se,
        not any("far tail" in note for note in found.notes),
    ]


def _row(case: Case, samples: int) -> str:
    shares = np.mean([covered(case, seed) for seed in range(samples)], axis=0)
    cells = " | ".join(f"{share:.0%}" for share in (*shares[:3], 1 - shares[3]))
    return f"| {case.name} | {case.law.shape:.2g}, {case.law.growth:.3g} | {cells} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200, help="in each row (default 200)")
    row = partial(_row, samples=parser.parse_args().samples)
    print("| Data | True shape and growth | Shape | Growth | α | With the note |")
    print("|---|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for line in pool.map(row, CASES):
            print(line, flush=True)
