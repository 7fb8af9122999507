"""Fits, their uncertainties and their goodness."""
