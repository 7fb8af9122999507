"""`maximum_entropy`: the paper's method, for any outcomes and any constraints.

The method predicts a distribution from the means of a few functions f of the outcome. Of all the
distributions with those means, it takes the one with the greatest entropy.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base.arguments import numbers, values_at
from stablesize.base.arrays import Floats
from stablesize.base.display import LabelledRows, Tabular
from stablesize.base.errors import StablesizeError
from stablesize.theory import maxent
from stablesize.theory.maxent import Constraint


@dataclass(frozen=True, repr=False)
class MaximumEntropy(Tabular):
    """The maximum-entropy distribution P(x) = weight(x)·exp(−Σ multiplier·f(x)) / Z.

    Attributes
    ----------
    multipliers
        The Lagrange multiplier of each constraint, by its name.
    probabilities
        The probability of each point, which includes its weight. They sum to 1.
    log_normaliser
        The logarithm of the normalising constant Z.
    """

    multipliers: dict[str, float]
    probabilities: Floats
    log_normaliser: float

    def _rows(self) -> LabelledRows:
        yield "outcomes", f"{len(self.probabilities):,}"
        yield from ((f"multiplier of {name}", f"{x:.8g}") for name, x in self.multipliers.items())
        yield "ln Z", f"{self.log_normaliser:.8g}"


def maximum_entropy(
    points: ArrayLike,
    constraints: Mapping[str, Constraint],
    *,
    weights: ArrayLike | None = None,
    cutoff: str | None = None,
) -> MaximumEntropy:
    """Find the maximum-entropy distribution on ``points`` that has the given means.

    Parameters
    ----------
    points
        The possible outcomes.
    constraints
        A mapping from a name to a pair (f, mean), where the function f takes an array of points
        and must have that mean.
    weights
        Quadrature weights, for points that stand for a larger set.
    cutoff
        The name of one constraint with f ≥ 0 whose multiplier may not be negative, as on an
        unbounded set. That multiplier is found at any order of magnitude, and is 0 when the mean
        of f stays below its target without it.

    Returns
    -------
    MaximumEntropy
        The ``multipliers`` by name, the ``probabilities`` of the points, and ``log_normaliser``.

    Examples
    --------
    >>> from stablesize import maximum_entropy
    >>> die = maximum_entropy(range(1, 7), {"pips": (lambda x: x, 4.5)})
    >>> round(die.multipliers["pips"], 4)
    -0.371
    """
    outcomes = numbers("points", points)
    if not outcomes.ndim:
        raise StablesizeError(f"points must be a sequence, not {points!r}", "bad_option", "points")
    if not isinstance(constraints, Mapping):
        message = "constraints must map each name to a pair of a function and its mean"
        raise StablesizeError(message, "bad_option", "constraints")
    if not isinstance(cutoff, Hashable):
        raise StablesizeError(f"cutoff must be one name, not {cutoff!r}", "bad_option", "cutoff")
    checked = {name: _checked_constraint(name, pair) for name, pair in constraints.items()}
    measure = None if weights is None else numbers("weights", weights)
    return MaximumEntropy(*maxent.solve(outcomes, checked, weights=measure, cutoff=cutoff))


def _checked_constraint(name: str, constraint: Any) -> Constraint:
    """Return ``constraint`` with a function that validates its values, or raise an error."""
    try:
        function, mean = constraint
    except (TypeError, ValueError):
        function = mean = None
    if not callable(function) or numbers(f"the mean of {name!r}", mean).size != 1:
        wanted = "a pair of a function and its mean, such as (numpy.log, 1.5)"
        message = f"the constraint {name!r} must be {wanted}, not {constraint!r}"
        raise StablesizeError(message, "bad_option", "constraints")
    return partial(values_at, f"the function of {name!r}", function), np.asarray(mean, float).item()
