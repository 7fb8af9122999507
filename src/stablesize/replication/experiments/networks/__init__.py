"""Networks, their dependence on system size, and their two variants."""
