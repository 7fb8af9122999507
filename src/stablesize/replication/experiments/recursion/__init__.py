"""The exact probabilities of the paper's appendix."""
