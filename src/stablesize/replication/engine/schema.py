"""The pieces from which the sections of the config are made.

Each is a pydantic type or validator. `Mean` is a mean size, `Q` is the probability that a ball
attracts another in one step, and `Members` is a number of simulated members, such as particles.
"""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict

from stablesize.base import limits


def _number(value: Any) -> Any:
    """Convert text such as 1e6, which YAML reads as a string, to a float, and reject booleans.

    pydantic would read ``true`` as 1.
    """
    if isinstance(value, bool):
        raise ValueError("should be a number")
    if isinstance(value, str) and not value.strip().isdecimal():
        try:
            return float(value)
        except ValueError:
            raise ValueError("should be a number") from None
    return value


def distinct(values: list[Any]) -> list[Any]:
    """Return ``values``, or raise an error if the list is empty or repeats a value."""
    if not values or any(values.count(value) > 1 for value in values):
        raise ValueError("should list one value or more, and none twice")
    return values


def within(low: float, high: float) -> BeforeValidator:
    """Return a validator for a number from ``low`` to ``high``, which may be written as text."""

    def check(value: Any) -> Any:
        value = _number(value)
        if isinstance(value, int | float | str) and not low <= float(value) <= float(high):
            raise ValueError(f"should be from {low:g} to {high:g}")
        return value

    return BeforeValidator(check)


Distinct = AfterValidator(distinct)
Mean = Annotated[float, within(*limits.MEAN)]
Share = Annotated[float, within(0, 1)]
Q = Annotated[float, within(*limits.Q)]
Members = Annotated[int, within(1000, 1e8)]


class Section(BaseModel):
    """A part of the config, in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    def problems(self) -> Iterator[str]:
        """Yield a message for each conflict between keys that are each within their range.

        There are none here. A section whose keys can conflict overrides this method.
        """
        return iter(())


class Shared(Section):
    """The keys at the top of the config, which belong to no one experiment.

    ``seed`` is the master seed, from which that of every run is derived. ``q`` is the growth
    probability, within the narrower range that networks allow. ``tail_from`` is the minimum size in
    a fit to the tail. ``checkpoint_seconds`` is the interval between checkpoints, and
    ``time_limit_minutes`` is the longest runtime that a cluster job may request.
    """

    seed: Annotated[int, within(*limits.SEED)]
    q: Annotated[float, within(*limits.NETWORK_Q)]
    tail_from: Annotated[int, within(2, 1e6)]
    checkpoint_seconds: Annotated[float, within(0.01, 1e6)]
    time_limit_minutes: Annotated[int, within(1, 1e6)] | None = None
