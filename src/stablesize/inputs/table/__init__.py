"""Stage 4: select the rows, and convert their columns to numbers or to names."""
