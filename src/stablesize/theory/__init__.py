"""Mathematics with no simulation in it: maximum entropy, exact laws, the recursion."""
