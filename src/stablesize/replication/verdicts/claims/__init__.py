"""The paper's claims, each with the criterion by which this run's tables judge it."""
