"""Stage 5: find the columns of sizes or size classes, drop totals, and build the sample."""
