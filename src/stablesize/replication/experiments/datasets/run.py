"""One of the user's data sets, fitted and drawn for the report."""

from stablesize.analysis import analyse, describe
from stablesize.errors import StablesizeError
from stablesize.files.reading import Reading
from stablesize.files.sizes import read_sample
from stablesize.plotting.distributions import draw_fit
from stablesize.plotting.style import styled
from stablesize.replication.engine.drawing import save
from stablesize.replication.experiments.datasets.spec import Dataset


def fit_dataset(dataset: Dataset, q: float, seed: int, record: str) -> None:
    """Write ``record``, which holds the findings, and the figure that belongs with it."""
    try:
        sample, account = read_sample(dataset.path, Reading.from_options(dataset))
        findings, table = analyse(
            sample, account, dataset.xmin, dataset.law, q, dataset.resamples, seed
        )
    except StablesizeError as error:
        hint = " (in the config, a flag is a key of the data set)" if " --" in str(error) else ""
        raise StablesizeError(f"data set {dataset.name!r}: {error}{hint}") from error
    with styled():
        sheet = draw_fit(dataset.name, account.measure, findings, table)
        about = {"name": dataset.name, "measure": account.measure, "seed": seed}
        save(
            sheet, record, **about, findings=findings, in_words=describe(findings, account.measure)
        )
