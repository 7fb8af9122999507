"""Yule's urns and Barabási-Albert networks, which only grow."""
