"""One of the user's data sets, fitted and drawn for the report."""

from stablesize.analysis import analyse
from stablesize.errors import StablesizeError
from stablesize.plotting.style import styled
from stablesize.replication.engine.drawing import save
from stablesize.replication.experiments.datasets.spec import Dataset


def fit_dataset(dataset: Dataset, q: float, seed: int, record: str) -> None:
    """Write ``record``, which holds the findings, and the figure that belongs with it."""
    try:
        found = analyse(dataset.path, dataset, q, seed)
    except StablesizeError as error:
        hint = " (in the config, a flag is a key of the data set)" if " --" in str(error) else ""
        raise StablesizeError(f"data set {dataset.name!r}: {error}{hint}") from error
    with styled():
        about = {"name": dataset.name, "measure": found.measure, "seed": seed}
        save(
            found.draw(dataset.name),
            record,
            **about,
            findings=found.findings,
            in_words=found.in_words,
        )
