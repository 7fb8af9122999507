"""Samples as frequency tables: building them, plotting them and comparing them with a model."""
