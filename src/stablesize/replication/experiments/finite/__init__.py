"""The laws of finite systems, against the simulations of urns and of networks together."""
