"""Urns in the paper's cases I, II and III, and their dependence on q and on system size."""
