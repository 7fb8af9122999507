"""Stage 6: checks that only add warnings, which users see as notes."""
