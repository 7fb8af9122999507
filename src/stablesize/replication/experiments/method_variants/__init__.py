"""The variants of the method and the finite-size approximation, compared over the whole grid."""
