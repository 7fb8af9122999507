"""The exact solution over mean size and turnover."""
