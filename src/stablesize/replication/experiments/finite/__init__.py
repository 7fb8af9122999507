"""The finite-size approximations, compared with the simulations of both urns and networks."""
