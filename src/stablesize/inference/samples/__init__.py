"""Sizes as a frequency table: how one is made, drawn, and compared with a law."""
