"""The presentation of a run: the notebooks, the article, the explorer and the terminal output."""
