"""What every layer uses: errors, limits, array types, bins, compilation and safe writing."""
