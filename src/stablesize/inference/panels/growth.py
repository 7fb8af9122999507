"""The spread and the shape of the distribution of growth rates, by size class.

A *growth rate* is a member's size divided by its size one period before, and is also called a
*change*. The data are `Pairs` of those two sizes, ``before`` and ``after``, and the *survivors* are
the members with a known later size above 0. In the *process*, which is the paper's model, a size is
a number of *balls* that multiply and die independently. A member vanishes when its last ball dies
(it *dies out*), or when it *exits* with all its balls at once.

The *spread* is the standard deviation. The paper predicts that it falls with the size n as n^−ω
with ω = 0.5, and that the growth rates within a class are Gaussian. The alternative is the Laplace
distribution, which is called a *tent* after its shape on a logarithmic axis.

Widely spread growth rates are skewed, and a Laplace distribution fits a skewed peak better than a
Gaussian does. So growth counts as a tent only if both the rates and their logarithms are tents, and
as Gaussian if either is.
"""

import math
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.quantiles import Z_99
from stablesize.inference.panels.deviations import growth_deviations, log_growth_deviations
from stablesize.inference.panels.histories import Pairs

MIN_CHANGES = 40  # the growth rates that a size class needs
MIN_NONZERO_CHANGES = 20  # how many of them must differ from 1
_MIN_CHANGES_IN_PERIOD = 5  # the growth rates needed to estimate a period's common growth
_MIN_SIZE = 5  # where the doubling classes start
_MIN_SPREAD = 1e-12  # a smaller spread is only rounding
_WIDE = 0.6  # with a wider spread, members of the process die out through random fluctuations
_MIN_DYING_OUT = 0.5  # as a share of the members that would die out under the process
_MIN_SPREAD_IN_BALLS = 2  # with less, the shape only reflects that sizes are integers

# The reasons for which a size class is left out.
NO_VARIATION = "all members grow at the same rate"
SURVIVOR_BIAS = "so many members shrink to 0 that the survivors are a biased sample"


class GrowthClass(NamedTuple):
    """The growth rates of the surviving members whose size was from ``low`` to ``high``.

    ``size`` is the geometric mean of those sizes. ``deviations`` has each growth rate without the
    effects of its period and its class. ``log_deviations`` has the same for its logarithm, and
    ``members`` has its member. ``vanished`` counts the members of these sizes that did not survive.
    """

    low: int
    high: int
    size: float
    deviations: Floats
    log_deviations: Floats
    members: Ints
    vanished: int

    @property
    def changes(self) -> int:
        """The number of growth rates in the class."""
        return len(self.deviations)

    @property
    def spread(self) -> float:
        """The standard deviation of the growth rates."""
        return float(self.deviations.std())

    @property
    def scaled(self) -> Floats:
        """The deviations in units of the spread."""
        return self.deviations / self.spread

    @property
    def shows_shape(self) -> bool:
        """Whether the sizes change by enough balls for the shape to be tested.

        The spread times the size is the standard deviation of the change in size.
        """
        return self.spread * self.size >= _MIN_SPREAD_IN_BALLS

    @property
    def shape(self) -> str | None:
        """The likelier of "Gaussian" and "tent", or None if the changes are too small."""
        if not self.shows_shape:
            return None
        scales = (self.deviations, self.log_deviations)
        return _joint_shape([_likelier_shape(_tent_log_ratios(each)) for each in scales])


class GrowthBySize(NamedTuple):
    """The exponent ω with its standard error, and the shape of the growth rates.

    ``shape`` is that within the ``classes``, and ``pooled_shape`` that of all of them pooled.
    Either is None if the test is inconclusive. ``scaled`` has the growth rates behind ``shape``,
    each in units of its class's spread. ``left_out`` has a phrase for each reason why a class with
    enough growth rates is not among the ``classes``.
    """

    left_out: list[str]
    classes: list[GrowthClass]
    omega: float | None
    omega_se: float
    shape: str | None
    pooled_shape: str | None
    scaled: Floats


def growth_by_size(pairs: Pairs, floor: float = 0) -> GrowthBySize:
    """Estimate ω and test the shape of the growth rates, on the survivors among ``pairs``.

    ``floor`` is the size below which members leave the sample.
    """
    classes, left_out = _unbiased_classes(_growth_classes(pairs), floor)
    omega, omega_se = _omega(classes)

    tested = [each for each in classes if each.shows_shape]
    if not tested:
        return GrowthBySize(left_out, classes, omega, omega_se, None, None, scaled=np.zeros(0))
    members = np.concatenate([each.members for each in tested])
    shapes_within = []
    shapes_pooled = []
    for by_class in ([c.deviations for c in tested], [c.log_deviations for c in tested]):
        ratios_within = np.concatenate([_tent_log_ratios(values) for values in by_class])
        shapes_within.append(_vuong_test(ratios_within, members))
        shapes_pooled.append(_vuong_test(_tent_log_ratios(np.concatenate(by_class)), members))
    return GrowthBySize(
        left_out,
        classes,
        omega,
        omega_se,
        shape=_joint_shape(shapes_within),
        pooled_shape=_joint_shape(shapes_pooled),
        scaled=np.concatenate([each.scaled for each in tested]),
    )


def _class_of(sizes: Floats) -> Ints:
    """Return the size class of each size: 0 for 5 to 9, 1 for 10 to 19, and so on."""
    return np.log2(sizes / _MIN_SIZE).astype(np.int64)


def _growth_classes(pairs: Pairs) -> list[GrowthClass]:
    """Return those of the size classes 5 to 9, 10 to 19 and so on that have enough survivors.

    A period with too few survivors to estimate its common growth is left out first.
    """
    pairs = pairs.where(pairs.before >= _MIN_SIZE)
    class_of_vanished = _class_of(pairs.before[pairs.after == 0])
    pairs = pairs.where(pairs.after > 0)
    changes_in_period = np.bincount(pairs.period)
    pairs = pairs.where(changes_in_period[pairs.period] >= _MIN_CHANGES_IN_PERIOD)

    size_class = _class_of(pairs.before)
    changes = np.bincount(size_class)
    nonzero_changes = np.bincount(size_class, pairs.after != pairs.before)
    has_enough = (changes >= MIN_CHANGES) & (nonzero_changes >= MIN_NONZERO_CHANGES)
    if not has_enough.any():
        return []
    kept = has_enough[size_class]
    pairs = pairs.where(kept)
    size_class = size_class[kept]
    deviations = growth_deviations(pairs, size_class)
    log_deviations = log_growth_deviations(pairs, size_class)

    classes = []
    for index in np.flatnonzero(has_enough).tolist():
        rows = size_class == index
        low = _MIN_SIZE * 2**index
        growth_class = GrowthClass(
            low=low,
            high=2 * low - 1,
            size=math.exp(np.log(pairs.before[rows]).mean()),
            deviations=deviations[rows],
            log_deviations=log_deviations[rows],
            members=pairs.member[rows],
            vanished=int(np.sum(class_of_vanished == index)),
        )
        classes.append(growth_class)
    return classes


def _unbiased_classes(
    classes: list[GrowthClass], floor: float
) -> tuple[list[GrowthClass], list[str]]:
    """Return the classes whose survivors show the true spread, and why the others were left out.

    ``floor`` is the size below which members leave the sample. A class within two spreads of it
    loses the members that shrink most.
    """
    wide_classes_die_out = _wide_classes_die_out(classes)
    kept = []
    reasons = []
    for each in classes:
        if each.spread <= _MIN_SPREAD:
            reasons.append(NO_VARIATION)
        elif each.spread > _WIDE and wide_classes_die_out:
            reasons.append(SURVIVOR_BIAS)
        elif each.low < floor * (1 + 2 * min(each.spread, _WIDE)):
            reasons.append("members are close to shrinking out of the sample")
        else:
            kept.append(each)
    return kept, list(dict.fromkeys(reasons))


def _wide_classes_die_out(classes: list[GrowthClass]) -> bool:
    """Return whether members of widely spread classes die out about as often as in the process.

    In the process, growth has a variance v that is proportional to 1/size, and a share exp(−2/v)
    dies out, which is the extinction probability of Feller's diffusion. The largest wide class sets
    v. Exit affects all sizes equally, so each class's survival is taken relative to that in the
    upper half of the classes. If far fewer die out, the wide spread has another cause, and the
    survivors show it without bias.
    """
    is_wide = np.array([each.spread > _WIDE for each in classes])
    if not is_wide.any():
        return False
    sizes = np.array([each.size for each in classes])
    survivors = np.array([each.changes for each in classes])
    members = survivors + [each.vanished for each in classes]
    largest_wide = classes[np.flatnonzero(is_wide)[-1]]
    variances = largest_wide.spread**2 * largest_wide.size / sizes
    upper = slice(len(classes) // 2, None)

    def losses_beyond_exit(surviving: Floats) -> float:
        """Return how many more members the small, wide classes lose than exit explains.

        ``surviving`` has the number of survivors of each class. The upper half of the classes is
        taken to lose members only by exit, so dividing by its survival undoes the exits. The sum is
        over the wide classes in the lower half.
        """
        upper_survival = surviving[upper].sum() / members[upper].sum()
        losses = members - surviving / upper_survival
        return float(losses[: upper.start][is_wide[: upper.start]].sum())

    expected_survivors = members * -np.expm1(-2 / variances)
    return losses_beyond_exit(survivors) >= _MIN_DYING_OUT * losses_beyond_exit(expected_survivors)


def _omega(classes: list[GrowthClass]) -> tuple[float | None, float]:
    """Return ω and its standard error, by least squares of y = ln spread on x = ln size.

    All classes have equal weight. With x and y centred, the slope is −ω = Σ w y with w = x / Σ x².
    A growth rate that deviates by z spreads, in a class of m growth rates, has the influence
    (z² − 1) / 2m on that class's y, and w times that on the slope. The error is that of the summed
    influences or, if it is larger, the usual one from the scatter of the classes about the line.
    """
    if len(classes) < 2:
        return None, math.nan
    x = np.log([each.size for each in classes])
    y = np.log([each.spread for each in classes])
    x -= x.mean()
    y -= y.mean()
    weights = x / (x @ x)
    slope = float(weights @ y)

    influences = [
        weight * (each.scaled**2 - 1) / (2 * each.changes)
        for weight, each in zip(weights, classes, strict=True)
    ]
    members = [each.members for each in classes]
    sampling_error = _clustered_error(np.concatenate(influences), np.concatenate(members))

    degrees_of_freedom = max(len(classes) - 2, 1)
    scatter_error = np.linalg.norm(y - slope * x) / math.sqrt(degrees_of_freedom * (x @ x))
    return -slope, max(sampling_error, float(scatter_error))


def _tent_log_ratios(values: Floats) -> Floats:
    """Return the log-likelihood ratio of each value: fitted Laplace over fitted Gaussian.

    The Laplace distribution is centred on the median, and its scale is the mean distance from
    there.
    """
    distances = np.abs(values - np.median(values))
    scale = distances.mean()
    log_laplace = -np.log(2 * scale) - distances / scale

    squares = (values - values.mean()) ** 2
    variance = squares.mean()
    log_gaussian = -(np.log(2 * np.pi * variance) + squares / variance) / 2
    return log_laplace - log_gaussian


def _vuong_test(log_ratios: Floats, members: Ints) -> str | None:
    """Return the shape that Vuong's test prefers at the 1% level, or None if it prefers neither.

    The test compares the sum of the `_tent_log_ratios` with the standard error of that sum.
    """
    error = _clustered_error(log_ratios - log_ratios.mean(), members)
    if abs(log_ratios.sum()) < Z_99 * error:
        return None
    return _likelier_shape(log_ratios)


def _likelier_shape(log_ratios: Floats) -> str:
    """Return the shape with the higher likelihood, given the `_tent_log_ratios`."""
    return "tent" if log_ratios.sum() > 0 else "Gaussian"


def _joint_shape(shapes: list[str | None]) -> str | None:
    """Combine the shapes of the rates and of their logarithms. A tent needs both to agree."""
    if "Gaussian" in shapes:
        return "Gaussian"
    return None if None in shapes else "tent"


def _clustered_error(terms: Floats, members: Ints) -> float:
    """Return the standard error of a sum of ``terms`` of mean 0, clustered by member.

    Independent terms would give √(Σ term²). But one member's terms may be correlated, so they are
    also summed by member before they are squared, and the larger error is returned.
    """
    if_independent = np.linalg.norm(terms)
    by_member = np.linalg.norm(np.bincount(members, terms))
    return float(max(if_independent, by_member))


def density_of_scaled(scaled: Floats) -> dict[str, Floats]:
    """Return a histogram of `GrowthBySize.scaled`, in bins of width 0.5 centred on −4 to 4.

    It has the bins' centres ``growth``, the density ``P``, and its Poisson error ``P_se``.
    """
    counts, edges = np.histogram(scaled, np.linspace(-4.25, 4.25, 18))
    per_count = 1 / max(len(scaled), 1) / np.diff(edges)
    centres = (edges[:-1] + edges[1:]) / 2
    return {"growth": centres, "P": counts * per_count, "P_se": np.sqrt(counts) * per_count}
