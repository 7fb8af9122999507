"""What each column of a table is, so that `stablesize verify` knows how to compare two runs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum


class Role(Enum):
    """The rule by which the values of a column are compared."""

    KEY = "pairs the rows of two runs"
    EXACT = "must agree to rounding"
    STATISTICAL = "must agree within its errors, wherever it is well measured"
    AROUND_ZERO = "must agree within its errors, which hold however small it is"


class Reason(Enum):
    """Why numbers are not compared. Those down to ``OF_A_FIT`` are declared for a column.

    Each value completes a line of ``stablesize verify``, as in "120 are rounding errors".
    """

    NO_ERROR = "are random and have no standard error"
    ONE_RUN = "describe a single run"
    FROM_COMPARED = "are curves that follow from compared numbers"
    OF_A_CURVE = "depend on which bins a curve is fitted to, and on which is furthest from it"
    ROUNDING = "are rounding errors"
    NAME = "are names that depend on the seed"
    OF_A_FIT = "come from the tests of a fit to your data, some of which are random"
    ERROR = "are standard errors"
    POORLY_MEASURED = "are too poorly measured"
    IN_ONE_ONLY = "are in one of the runs only"
    OTHER_CRITERION = "are answers to claims whose criteria are worded differently in the two runs"
    UNDECLARED = "are in columns that this version does not know"


@dataclass(frozen=True)
class Columns:
    """The columns of one table. Each string lists names, with spaces between them.

    The first four fields list the columns of each `Role`, and ``uncompared`` those that are left
    out for each `Reason`.

    A column that is ``statistical`` or ``around_zero`` has its standard error in <name>_se.
    ``ragged`` is the one key, such as a bin, whose values may occur in one run and not in another.
    ``uncompared_rows`` has a pandas query for the rows that are left out entirely.
    """

    keys: str
    exact: str = ""
    statistical: str = ""
    around_zero: str = ""
    uncompared: Mapping[Reason, str] = field(default_factory=dict)
    ragged: str | None = None
    uncompared_rows: Mapping[Reason, str] = field(default_factory=dict)

    @property
    def roles(self) -> dict[str, Role | Reason]:
        """The `Role` of each column by name, or the `Reason` why it is not compared.

        The column ``batch`` and the standard errors are added to the declared ones.
        """
        of_a_curve = self.uncompared.get(Reason.OF_A_CURVE, "")
        with_errors = f"{self.statistical} {self.around_zero} {of_a_curve}".split()
        names: dict[Role | Reason, str] = {
            Role.KEY: self.keys,
            Role.EXACT: self.exact,
            Role.STATISTICAL: self.statistical,
            Role.AROUND_ZERO: self.around_zero,
            Reason.NAME: "batch",
            Reason.ERROR: " ".join(f"{name}_se" for name in with_errors),
        }
        declared = [*names.items(), *self.uncompared.items()]
        return {name: role for role, listed in declared for name in listed.split()}
