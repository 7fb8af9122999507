"""One of the user's data sets, fitted and drawn for the report."""

from dataclasses import fields
from typing import Any

from stablesize.analysis import analyse, describe
from stablesize.errors import StablesizeError
from stablesize.files.sizes import read_sample
from stablesize.files.table import Reading
from stablesize.pictures import draw_fit
from stablesize.plotting import styled
from stablesize.replication.figures.saving import save


def fit_dataset(path: str, dataset: dict[str, Any], q: float, seed: int, record: str) -> None:
    """Write ``record``, which holds the findings, and the figure that belongs with it."""
    reading = Reading(**{option.name: dataset[option.name] for option in fields(Reading)})
    try:
        sample, measure = read_sample(path, reading)
        findings, table = analyse(
            sample, dataset["xmin"], dataset["law"], q, dataset["resamples"], seed
        )
    except StablesizeError as error:
        hint = " (in the config, a flag is a key of the data set)" if " --" in str(error) else ""
        raise StablesizeError(f"data set {dataset['name']!r}: {error}{hint}") from error
    with styled():
        sheet = draw_fit(dataset["name"], measure, findings, table)
        about = {"name": dataset["name"], "measure": measure, "seed": seed}
        save(sheet, record, **about, findings=findings, in_words=describe(findings))
