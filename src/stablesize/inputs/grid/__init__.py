"""Stage 2: from text to a grid of cells, and what a single cell says."""
