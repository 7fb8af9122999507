"""Which law describes a sample, and how well? Maximum likelihood, its errors and its tests."""
