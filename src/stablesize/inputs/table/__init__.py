"""Stage 4: the selected rows, and their columns as numbers or as names."""
