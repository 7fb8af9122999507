"""The critical values of the tests and intervals. Each name ends in its level of confidence."""

# A Gaussian lies within this many standard errors of its mean, on either side.
Z_95 = 1.959964
Z_99 = 2.575829

# Twice the logarithm of a likelihood ratio with one degree of freedom stays below this.
CHI_SQUARE_95 = Z_95**2
JOINT_CHI_SQUARE_95 = 5.991465  # the same with two degrees of freedom, which is −2 ln 0.05

# √n times the Kolmogorov-Smirnov distance of n independent draws stays below this.
KOLMOGOROV_95 = 1.36
KOLMOGOROV_99 = 1.63
