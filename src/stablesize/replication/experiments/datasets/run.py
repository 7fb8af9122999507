"""The fit and the figure of one of the user's data sets, for the report."""

from stablesize.api.fit_file import fit_file
from stablesize.base.display import labelled_rows
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import called_from
from stablesize.inputs.options import ReadOptions
from stablesize.plotting.style import styled
from stablesize.plotting.style_file import read_style
from stablesize.replication.engine.drawing import save
from stablesize.replication.experiments.datasets.spec import Dataset


@called_from("config")
def fit_dataset(
    dataset: Dataset, q: float, seed: int, record: str, style: str | None = None
) -> None:
    """Fit ``dataset``, and write the results to the JSON file ``record`` and a figure beside it.

    The fit is that of ``stablesize fit`` with the data set's options. ``q`` is the config's growth
    probability, and ``style`` is a Matplotlib style file. The figure is saved under the stem of
    ``record``.
    """
    try:
        result = fit_file(
            dataset.path,
            ReadOptions.from_options(dataset),
            law=dataset.law,
            xmin=dataset.xmin,
            xmax=dataset.xmax,
            resamples=dataset.resamples,
            q=q,
            seed=seed,
        )
    except StablesizeError as error:
        raise error.reworded(f"data set {dataset.name!r}: {error}") from error
    with styled(read_style(style)):
        save(
            result.draw(dataset.name),
            record,
            name=dataset.name,
            measure=result.data.measure,
            seed=seed,
            findings=result.to_dict(),
            in_words=labelled_rows(result),
        )
