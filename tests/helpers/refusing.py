"""Errors and warnings are tested by their kind and option, so their sentences can change."""

import contextlib

import pytest

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import called_from
from stablesize.cli.main import run_command


@contextlib.contextmanager
def refused(kind, option=None, naming=""):
    """The block must raise a `StablesizeError` of this ``kind``, which names this ``option``.

    ``naming`` is a datum that its message must contain, such as the name of a file.
    """
    with pytest.raises(StablesizeError) as caught:
        yield caught
    assert (caught.value.kind, caught.value.option) == (kind, option), str(caught.value)
    assert naming in str(caught.value)


def error_of(*words):
    """The error with which the command ``stablesize WORDS`` stops."""
    with pytest.raises(StablesizeError) as caught, called_from("command"):
        run_command([str(word) for word in words])
    return caught.value
