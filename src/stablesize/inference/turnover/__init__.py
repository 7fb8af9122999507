"""The turnover that the size distribution of one snapshot implies."""
