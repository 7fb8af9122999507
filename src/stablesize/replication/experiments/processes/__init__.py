"""The method on other processes, each of which `stablesize.solve` solves exactly."""
