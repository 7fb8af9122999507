"""The paper's three cases, which differ in how balls leave.

An urn shrinks when single balls leave it, and exits when it loses all its balls at once. The
turnover is the share of the lost balls that leave by exit.
"""

from typing import Literal

Case = Literal["I", "II", "III"]
# The turnover that each case needs, in words.
TURNOVERS: dict[Case, str] = {"I": "0", "II": "1", "III": "a value between 0 and 1"}


def case_of(turnover: float) -> Case:
    """Return the paper's case at this turnover.

    In case I urns shrink and never exit, in case II they only exit, and in case III they do both.
    """
    if turnover == 0:
        return "I"
    return "II" if turnover == 1 else "III"
