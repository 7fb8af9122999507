"""A progress bar, which shows only on a terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(total: int, unit: str, wanted: bool) -> Iterator[Callable[[int], object]]:
    """Show a bar if it is ``wanted``, and yield a function that takes the number of units done."""
    from tqdm import tqdm

    with tqdm(total=total, unit=unit, leave=False, disable=None if wanted else True) as bar:
        yield lambda done: bar.update(done - bar.n)
