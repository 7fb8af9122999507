"""Kac's gas, and the Maxwell-Boltzmann distribution."""
