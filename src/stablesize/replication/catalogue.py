"""The experiments and figures, discovered in the topic folders of `experiments`.

`EXPERIMENTS` has every `Experiment` that a folder's spec.py declares, by its name, such as "urns".
`FIGURES` has an entry for every caption file fig*.rst, by the figure's name, such as "fig1".
"""

from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from stablesize.replication import experiments
from stablesize.replication.engine.experiment import Experiment

_TOPICS = Path(experiments.__file__).parent


class FigureSource(NamedTuple):
    """The module that has a figure's function, and the file of its caption.

    The function and the caption's file are both named after the figure.
    """

    module: str
    caption: Path


def _sibling_module(file: Path, module: str) -> str:
    """Return the dotted name of ``module`` in the topic folder that holds ``file``.

    For example, gas/spec.py and "figures" give stablesize.replication.experiments.gas.figures.
    """
    return f"{experiments.__name__}.{file.parent.name}.{module}"


EXPERIMENTS: dict[str, Experiment[Any]] = {
    value.name: value
    for spec in sorted(_TOPICS.glob("*/spec.py"))
    for value in vars(import_module(_sibling_module(spec, "spec"))).values()
    if isinstance(value, Experiment)
}
FIGURES = {
    caption.stem: FigureSource(_sibling_module(caption, "figures"), caption)
    for caption in sorted(_TOPICS.glob("*/fig*.rst"), key=lambda caption: caption.stem)
}
DATASET_CAPTION = _TOPICS / "datasets/dataset.rst"
