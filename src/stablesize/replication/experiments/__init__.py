"""The experiments. Each task takes a `Job` and its parameters, and returns rows by table."""
