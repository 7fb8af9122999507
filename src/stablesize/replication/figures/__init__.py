"""The figures. Each function takes tables and returns a `Sheet`; it simulates and fits nothing."""
