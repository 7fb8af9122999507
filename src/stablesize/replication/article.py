"""The names that the notebooks import. Results folders keep their notebooks, so these must last."""

from stablesize.base.display import listed
from stablesize.replication.report.numbers import factors, percent, rounded, span
from stablesize.replication.report.passages import Article, require

__all__ = ["Article", "factors", "listed", "percent", "require", "rounded", "span"]
