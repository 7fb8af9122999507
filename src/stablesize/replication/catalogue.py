"""The experiments and figures, as found in the folders of `experiments`."""

from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from stablesize.replication import experiments
from stablesize.replication.engine.experiment import Experiment

_TOPICS = Path(experiments.__file__).parent


class Figure(NamedTuple):
    """A figure is known by its caption, and drawn by the function of its name in ``module``."""

    module: str
    caption: Path


def _beside(file: Path, module: str) -> str:
    return f"{experiments.__name__}.{file.parent.name}.{module}"


EXPERIMENTS: dict[str, Experiment[Any]] = {
    value.name: value
    for spec in sorted(_TOPICS.glob("*/spec.py"))
    for value in vars(import_module(_beside(spec, "spec"))).values()
    if isinstance(value, Experiment)
}
FIGURES = {
    caption.stem: Figure(_beside(caption, "figures"), caption)
    for caption in sorted(_TOPICS.glob("*/fig*.rst"), key=lambda caption: caption.stem)
}
DATASET_CAPTION = _TOPICS / "datasets/dataset.rst"
