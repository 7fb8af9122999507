"""This project checked against itself, and then the paper judged by the results."""
