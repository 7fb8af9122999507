"""Readers of network files, which return the links and the degrees of the nodes."""
