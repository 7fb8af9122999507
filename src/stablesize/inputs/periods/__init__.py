"""Parsing of periods and times, and the assembly of a panel from rows that have them."""
