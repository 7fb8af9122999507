"""From mean size and turnover to the size distribution, with no simulation."""

from dataclasses import dataclass, field, fields

from numpy.typing import ArrayLike

from stablesize.arrays import Floats
from stablesize.theory.cutoff import cutoff_law
from stablesize.theory.process import calibrate, critical_turnover
from stablesize.theory.stationary import StationaryLaw


@dataclass(frozen=True)
class Prediction:
    """The stationary state of infinitely many urns.

    ``alpha`` and ``beta`` belong to the maximum-entropy law, a summary of the whole range.
    ``tail_alpha`` and ``tail_beta`` describe the far tail of the exact law, which `pmf`, `cdf`
    and `sf` evaluate.
    """

    mean: float
    turnover: float
    q: float
    shrink: float
    exit: float
    p1: float
    C: float
    alpha: float
    beta: float
    tail_alpha: float
    tail_beta: float
    critical_turnover: float
    _law: StationaryLaw = field(repr=False)

    def pmf(self, k: ArrayLike) -> Floats:
        """The exact P(n = k)."""
        return self._law.pmf(k)

    def cdf(self, k: ArrayLike) -> Floats:
        """The exact P(n ≤ k)."""
        return self._law.cdf(k)

    def sf(self, k: ArrayLike) -> Floats:
        """The exact P(n > k)."""
        return self._law.sf(k)

    def to_dict(self) -> dict[str, float]:
        """The numbers, under the keys of ``stablesize predict --json``."""
        return {f.name: getattr(self, f.name) for f in fields(self) if f.repr}


def predict(
    mean: float, turnover: float | None = None, q: float = 0.1, *, exit_rate: float | None = None
) -> Prediction:
    """Solve the process with mean size ``mean``, given its turnover or its exit rate."""
    process = calibrate(mean, turnover, q, exit_rate)
    law = StationaryLaw(process)
    summary = cutoff_law(process.mean, law.mean_log)
    return Prediction(
        mean=process.mean,
        turnover=process.turnover if turnover is None else float(turnover),
        q=process.q,
        shrink=process.shrink,
        exit=process.exit,
        p1=law.p1,
        C=law.mean_log,
        alpha=summary.alpha,
        beta=summary.beta,
        tail_alpha=law.tail_alpha,
        tail_beta=law.tail_beta,
        critical_turnover=critical_turnover(process.mean, process.q),
        _law=law,
    )
