"""Stage 1: convert a file of any supported format, compressed or not, to text."""
