"""Stage 2: split text into a grid of cells, and parse single cells."""
