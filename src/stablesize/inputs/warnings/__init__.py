"""Checks of any table and any sample. They only add warnings, which users see as notes."""
