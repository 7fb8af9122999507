"""In place of stage 5, the links of a network and their degrees."""
