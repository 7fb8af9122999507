"""The paper itself: config, experiments, figures, claims and the report."""
