"""The chain for the outcome's parents, their coefficients and the threshold."""
