"""The style of every figure, and the pictures of one size distribution."""
