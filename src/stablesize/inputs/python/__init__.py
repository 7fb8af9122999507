"""Convert data that are in memory: lists, arrays, mappings, graphs and data frames."""
