"""What a reader sees of a run: the notebooks, the page, and the terminal."""
