"""Multiplicative noise."""
