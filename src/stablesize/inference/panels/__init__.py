"""Estimation of the turnover from a panel, which has the sizes of members in several periods."""
