"""`stablesize verify`: a results folder against its manifest, and two against each other."""
