"""Mathematics without simulation: maximum entropy, exact solutions and the paper's recursion."""
