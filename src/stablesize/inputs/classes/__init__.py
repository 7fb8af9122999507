"""The labels of size classes, and the sample that a table of them makes."""
