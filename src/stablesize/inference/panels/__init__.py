"""Panels: the sizes of the same members in several periods, and the turnover that they show."""
