"""A user's Matplotlib style file, read strictly."""

import logging
from logging.handlers import BufferingHandler
from typing import Any

import matplotlib as mpl
from matplotlib.font_manager import FontProperties, findfont

from stablesize.base.errors import StablesizeError


def _is_installed(family: str) -> bool:
    """Return whether Matplotlib finds a font of this ``family``."""
    try:
        findfont(FontProperties(family=[family]), fallback_to_default=False)
    except ValueError:
        return False
    return True


def _unusable(path: str, why: object) -> StablesizeError:
    return StablesizeError(f"cannot use the style {path}: {why}", "bad_option", "figures.style")


def read_style(path: str | None) -> dict[str, Any]:
    """Return the settings in the file ``path``, or an empty dictionary if it is None.

    Matplotlib only logs a line that it cannot use, and goes on. Here such a line is an error,
    and so is a font that is not installed, unless the style names another one that is.
    """
    if path is None:
        return {}
    logger, complaints = logging.getLogger("matplotlib"), BufferingHandler(capacity=10_000)
    complaints.setLevel(logging.WARNING)
    logger.addHandler(complaints)
    try:
        settings = mpl.rc_params_from_file(path, use_default_template=False)
    except (OSError, ValueError) as error:
        raise _unusable(path, error) from error
    finally:
        logger.removeHandler(complaints)
    if complaints.buffer:
        raise _unusable(path, complaints.buffer[0].getMessage().strip().splitlines()[0])
    if settings.get("text.usetex"):
        raise _unusable(
            path,
            "text.usetex must be False, because the labels hold "
            "Greek letters as text. For the look of LaTeX, set mathtext.fontset to cm.",
        )
    changes: dict[str, Any] = {key: settings[key] for key in settings if key != "backend"}
    with mpl.rc_context(settings):
        families = [name for name in mpl.rcParams["font.family"] if _is_installed(name)]
    if not families:
        raise _unusable(path, "none of its fonts is installed")
    return changes | ({"font.family": families} if "font.family" in changes else {})
