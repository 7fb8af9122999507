"""The paper's three cases, which differ in how balls leave."""

from typing import Literal

Case = Literal["I", "II", "III"]
TURNOVERS: dict[Case, str] = {"I": "0", "II": "1", "III": "a value between 0 and 1"}


def case_of(turnover: float) -> Case:
    """In case I urns shrink and never exit, in case II they only exit, and case III has both."""
    if turnover == 0:
        return "I"
    return "II" if turnover == 1 else "III"
