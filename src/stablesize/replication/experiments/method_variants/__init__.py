"""The three readings of the method and our own law, side by side over the whole grid."""
