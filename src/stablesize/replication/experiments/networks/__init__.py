"""Networks, their dependence on system size, and their variants."""
