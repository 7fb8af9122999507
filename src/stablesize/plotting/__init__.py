"""The style of every figure, and the plots of one size distribution."""
