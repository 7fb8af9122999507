"""Stage 3: find where the titles and the header end, and the names of the columns."""
