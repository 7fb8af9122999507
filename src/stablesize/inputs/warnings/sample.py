"""What may be wrong with any sample, whatever its file was like."""

import re

import numpy as np

from stablesize.base.messages import spelled
from stablesize.inference.samples.sample import Sample
from stablesize.inputs import vocabulary
from stablesize.inputs.layout.layout import words_of
from stablesize.inputs.options import ReadReport
from stablesize.inputs.sizes.class_columns import CLASS_GROWTH

_FEWEST_ITEMS = 10  # among which one can stand out
_FEWEST_CLASSES = 5
_RANKS = 20  # the largest items, which show how heavy the tail is
_CHANCE = 1e-3  # what happens less often than this by chance gets a note
_MIN_FACTOR = 3  # by which an implausible item must also top the next
_NEARLY = 0.005  # the relative gap between a rounded total and the sum of its parts
_UNKNOWN = re.compile(rf"(?i)\?|-\d+|none|{vocabulary.any_of(vocabulary.UNKNOWN_CLASS)}")


def _implausible_lead(sample: Sample) -> float | None:
    """The factor r by which the largest item tops the next, if their tail makes that implausible.

    Under a power law it has the probability r^−α. With α estimated by Hill's method, from k items
    whose logarithms exceed their threshold by S in all, that becomes (1 + ln r / S)^−(k−1).
    """
    repeats = np.minimum(sample.counts[-_RANKS:], _RANKS).astype(int)
    *others, largest = np.repeat(sample.sizes[-_RANKS:], repeats)[-_RANKS:]
    lead = largest / others[-1]
    threshold = others[0] if sample.continuous else others[0] - 0.5
    log_excess = np.log(np.array(others) / threshold).sum()
    if lead <= _MIN_FACTOR or not log_excess:
        return None
    chance = (1 + np.log(lead) / log_excess) ** (1 - len(others))
    return lead if chance < _CHANCE else None


def _why_doubtful(sample: Sample, label: str, largest: float) -> str | None:
    names = [set(words_of(part)) - vocabulary.TOTALS for part in label.split(",")]
    if any(name and name <= vocabulary.AGGREGATES for name in names):
        return "is named like a sum of others"
    if _UNKNOWN.fullmatch(label):
        return "is named like a mark for an unknown one"
    total = float(sample.sizes @ sample.counts)
    times = round(total / largest)
    grain = np.inf if sample.continuous else np.gcd.reduce(sample.sizes.astype(np.int64))
    if times > 1 and total == times * largest and grain < _CHANCE * largest:
        return f"makes up exactly 1/{times} of the total, as if sums were among the rows"
    if abs(total / largest - 2) < _NEARLY and sample.kind == "sizes":
        return "is about as large as all others together"
    lead = _implausible_lead(sample)
    return f"is {lead:.3g} times the next, which the others make implausible" if lead else None


def check_the_largest(sample: Sample, report: ReadReport) -> None:
    """Warn of a largest item that looks like a sum of others, or that they make implausible."""
    if sample.n < _FEWEST_ITEMS or not report.largest:
        return
    label, largest = report.largest[0]
    reason = _why_doubtful(sample, label, largest)
    if reason:
        report.warn(
            f"The largest item, {label!r}, {reason}. It was fitted. If it is no real one, "
            f"{report.way_to_leave_out}.",
            "largest_item",
        )


def check_the_spacing(sample: Sample, report: ReadReport) -> None:
    """Warn of many items on a few sizes that lie far apart, as the bounds of classes do."""
    sizes = sample.sizes
    is_crowded = len(sizes) >= _FEWEST_CLASSES and np.median(sample.counts) >= _FEWEST_ITEMS
    if is_crowded and not sample.in_classes and np.all(sizes[1:] >= CLASS_GROWTH * sizes[:-1]):
        report.warn(
            f"Only {len(sizes)} sizes occur, and they lie far apart. If they stand for classes, "
            f"this fit is wrong: write them as 1-4, 5-9 and so on, or use {spelled('bounds')}.",
            "bounds_as_sizes",
            "bounds",
        )
