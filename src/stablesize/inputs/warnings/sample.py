"""Warnings about a sample that do not depend on the layout of its file.

A `Sample` is a frequency table: ``sizes`` has the distinct sizes in increasing order, ``counts``
how often each occurs, and ``n`` is the number of observations. ``report.largest`` has the labels
and sizes of the largest observations, in descending order. The checks add warnings to the report,
and leave the sample unchanged.
"""

import re

import numpy as np

from stablesize.base.messages import spelled
from stablesize.inference.samples.sample import Sample
from stablesize.inputs import vocabulary
from stablesize.inputs.layout.layout import words_of
from stablesize.inputs.options import ReadReport
from stablesize.inputs.sizes.class_columns import CLASS_GROWTH

_MIN_OBSERVATIONS = 10  # among which one can be an outlier
_MIN_CLASSES = 5
_TAIL_LENGTH = 20  # the number of largest observations from which the tail's exponent is estimated
_SIGNIFICANCE = 1e-3  # anything less probable than this gets a warning
_MIN_FACTOR = 3  # an outlier must also exceed the next observation by this factor
_TOLERANCE = 0.005  # the error allowed to a rounded total, relative to that total
_UNKNOWN = re.compile(rf"(?i)\?|-\d+|none|{vocabulary.any_of(vocabulary.UNKNOWN_CLASS)}")


def _implausible_ratio(sample: Sample) -> float | None:
    """Return the ratio r of the two largest observations if it is implausibly large, or None.

    Under a power law with P(size > x) ∝ x^−α, a ratio above r has the probability r^−α. If α is
    estimated by Hill's method from k observations whose logarithms exceed that of their threshold
    by S in total, the probability becomes (1 + ln r / S)^−(k−1). The k observations are the up to
    19 that follow the largest. The threshold is the smallest of them, less 0.5 for discrete sizes.
    """
    repeats = np.minimum(sample.counts[-_TAIL_LENGTH:], _TAIL_LENGTH).astype(int)
    *others, largest = np.repeat(sample.sizes[-_TAIL_LENGTH:], repeats)[-_TAIL_LENGTH:]
    ratio = largest / others[-1]
    threshold = others[0] if sample.continuous else others[0] - 0.5
    log_excess = np.log(np.array(others) / threshold).sum()
    if ratio <= _MIN_FACTOR or not log_excess:
        return None
    probability = (1 + np.log(ratio) / log_excess) ** (1 - len(others))
    return ratio if probability < _SIGNIFICANCE else None


def _why_suspect(sample: Sample, label: str, largest: float) -> str | None:
    """Return a phrase that says why the ``largest`` observation may not be a real one, or None.

    ``label`` is its label in the file. The phrase continues a sentence, as in "is about as large as
    all others together". That test is not applied to the degrees of a network, whose ``kind`` is
    not "sizes".
    """
    names = [set(words_of(part)) - vocabulary.TOTALS for part in label.split(",")]
    if any(name and name <= vocabulary.AGGREGATES for name in names):  # "World", "EU total"
        return "is named like a sum of others"
    if _UNKNOWN.fullmatch(label):  # "Unknown", "?", "-99"
        return "is named like a placeholder for unknown values"
    # An exact fraction is evidence only if the sizes are fine enough to rule out a coincidence.
    total = float(sample.sizes @ sample.counts)
    times = round(total / largest)
    unit = np.inf if sample.continuous else np.gcd.reduce(sample.sizes.astype(np.int64))
    if times > 1 and total == times * largest and unit < _SIGNIFICANCE * largest:
        return f"makes up exactly 1/{times} of the total, which suggests that some rows are sums"
    if abs(total / largest - 2) < _TOLERANCE and sample.kind == "sizes":
        return "is about as large as all others together"
    ratio = _implausible_ratio(sample)
    return f"is {ratio:.3g} times the next, which is implausible given the rest" if ratio else None


def check_the_largest(sample: Sample, report: ReadReport) -> None:
    """Warn if the largest observation looks like a sum of others, or is an outlier."""
    if sample.n < _MIN_OBSERVATIONS or not report.largest:
        return
    label, largest = report.largest[0]
    reason = _why_suspect(sample, label, largest)
    if reason:
        report.warn(
            f"The largest observation, {label!r}, {reason}. It was fitted. If it is not real, "
            f"{report.exclusion_advice}.",
            "largest_item",
        )


def check_the_spacing(sample: Sample, report: ReadReport) -> None:
    """Warn if many observations share a few widely spaced sizes, like class bounds 1, 5, 10, ….

    Each size must be at least `CLASS_GROWTH` (1.4) times the one before. Such sizes probably stand
    for classes, such as 1-4 and 5-9, and should not be fitted as exact.
    """
    sizes = sample.sizes
    is_crowded = len(sizes) >= _MIN_CLASSES and np.median(sample.counts) >= _MIN_OBSERVATIONS
    if is_crowded and not sample.in_classes and np.all(sizes[1:] >= CLASS_GROWTH * sizes[:-1]):
        report.warn(
            f"Only {len(sizes)} sizes occur, and they lie far apart. If they stand for classes, "
            f"this fit is wrong: write them as 1-4, 5-9 and so on, or use {spelled('bounds')}.",
            "bounds_as_sizes",
            "bounds",
        )
