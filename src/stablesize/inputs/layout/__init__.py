"""Stage 3: where the titles and the header end, and what the columns are called."""
