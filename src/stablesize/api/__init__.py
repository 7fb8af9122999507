"""The public functions, each beside its result, with the table, JSON and plot of that result."""
