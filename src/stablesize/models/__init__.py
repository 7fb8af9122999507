"""Simulators: urns, networks, the gas, Yule and Barabási-Albert, multiplicative noise."""
