"""The sample of sizes that were added up, by name or along a matrix."""

from collections.abc import Callable

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference import limits
from stablesize.inference.samples.sample import LINES_KEPT, Sample, tabulate
from stablesize.inputs.options import SHOWN, Item
from stablesize.inputs.table.table import Table


def warn_of_missing(table: Table, cells: int) -> None:
    """Say that so many ``cells`` had no value to add."""
    if cells:
        table.report.warn(
            f"Cells without a value: {cells:,}. They add nothing, so if they are unknown and not "
            "0, their sums are too small.",
            "missing_parts",
        )


def sample_of_sums(
    table: Table,
    sizes: Floats,
    label: Callable[[int], str],
    left_out: dict[str, int],
    lines: dict[str, list[int]],
) -> Sample:
    """The sample of items with these ``sizes``. ``label`` gives the name of each by its index."""
    if not table.options.continuous and sizes.max(initial=0) > limits.SIZE:
        raise StablesizeError(f"a sum is above the limit of {limits.SIZE:.0e}", "limit")
    largest = np.argsort(-sizes, kind="stable")[:SHOWN]
    table.report.largest = [Item(label(i)[:60], float(sizes[i])) for i in largest if sizes[i] > 0]
    first_lines = {reason: found[:LINES_KEPT] for reason, found in lines.items() if found}
    counts = {reason: int(count) for reason, count in left_out.items()}
    return tabulate(sizes, np.ones(len(sizes)), counts, first_lines)
