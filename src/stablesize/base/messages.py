"""The parts of a message to the user: the name of an option, and the kind of a warning."""

import contextlib
import json
import shlex
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Literal, Self

Interface = Literal["python", "command", "config"]
_INTERFACE: ContextVar[Interface] = ContextVar("interface", default="python")


@contextlib.contextmanager
def called_from(interface: Interface) -> Iterator[None]:
    """Make `spelled` write options as a user of ``interface`` types them, within this block."""
    outer = _INTERFACE.set(interface)
    try:
        yield
    finally:
        _INTERFACE.reset(outer)


def spelled(option: str, value: str | float | list[str] | None = None) -> str:
    """Return an option as the user types it, with its ``value`` if one is given.

    The option "xmin" with the value 3 is ``xmin=3`` in Python, ``--xmin 3`` on the command line,
    and ``xmin: 3`` in the config.
    """
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    interface = _INTERFACE.get()
    if interface == "command":
        return _as_flag("--" + option.replace("_", "-"), value)
    if interface == "config":
        written = "" if value is None else f": {json.dumps(value, ensure_ascii=False)}"
        return f"`{option}{written}`"
    return f"`{option}`" if value is None else f"{option}={value!r}"


def _as_flag(flag: str, value: str | float | list[str] | None) -> str:
    """Return ``flag`` and its ``value`` as words of a shell command. A list repeats the flag."""
    if value is None or value is True:
        return flag
    if isinstance(value, list):
        return " ".join(_as_flag(flag, each) for each in value)
    joint = "=" if str(value).startswith("-") else " "  # or the value would pass for a flag
    return flag + joint + shlex.quote(str(value))


class Note(str):
    """A warning, as it stands in the ``notes`` of a result.

    ``kind`` names its cause, and ``option`` the option that settles it, if one does. Code and tests
    go by those two, so that the sentence is free to change.
    """

    kind: str
    option: str | None

    def __new__(cls, text: str, kind: str = "data", option: str | None = None) -> Self:
        note = super().__new__(cls, text)
        note.kind = kind
        note.option = option
        return note
