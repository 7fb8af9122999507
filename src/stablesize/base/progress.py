"""A progress bar, which shows only on a terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(total: int, unit: str, wanted: bool) -> Iterator[Callable[[int], object]]:
    """Gives a function that takes how many of ``total`` are done."""
    from tqdm import tqdm

    with tqdm(total=total, unit=unit, leave=False, disable=None if wanted else True) as bar:
        yield lambda done: bar.update(done - bar.n)
