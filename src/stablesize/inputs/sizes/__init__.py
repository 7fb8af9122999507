"""Stage 5: which columns hold sizes or size classes, and the sample that they make."""
