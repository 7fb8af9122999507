"""The data that Python holds: lists, arrays, mappings, graphs and data frames."""
