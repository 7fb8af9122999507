"""Periods and times, and the panel that rows with them make."""
