"""Build a sample from sizes that were added up, by name or along a matrix."""

from collections.abc import Callable

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference import limits
from stablesize.inference.samples.sample import Sample, tabulate
from stablesize.inputs.options import SHOWN, LabelledSize
from stablesize.inputs.table.table import Table


def warn_of_missing(table: Table, cells: int) -> None:
    """Warn that this number of ``cells`` had no value to add, unless it is 0."""
    if cells:
        table.report.warn(
            f"Cells without a value were counted as 0 ({cells:,} of them). If their values are "
            "unknown, the sums are too small.",
            "missing_parts",
        )


def sample_of_sums(
    table: Table,
    sizes: Floats,
    label: Callable[[int], str],
    left_out: dict[str, int],
    lines: dict[str, list[int]],
) -> Sample:
    """Return the sample of ``sizes``, and record the largest ones in the report.

    Each of ``sizes`` is one observation, and ``label(i)`` is the name of observation i.
    ``left_out`` and ``lines`` have the number and the lines of what was left out, by reason, such
    as ``{"totals": 1}`` and ``{"totals": [14]}``. Sums of 0 are left out too.
    """
    if not table.options.continuous and sizes.max(initial=0) > limits.SIZE:
        raise StablesizeError(f"a sum is above the limit of {limits.SIZE:.0e}", "limit")
    largest = np.argsort(-sizes, kind="stable")[:SHOWN]
    table.report.largest = [
        LabelledSize(label(i)[:60], float(sizes[i])) for i in largest if sizes[i] > 0
    ]
    counts = {reason: int(count) for reason, count in left_out.items()}
    return tabulate(sizes, np.ones(len(sizes)), counts, lines)
