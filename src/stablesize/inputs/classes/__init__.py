"""Parse the labels of size classes, and build a sample from a table of them."""
