"""The prediction on real panels. It is outside the default target, as its data are optional."""
