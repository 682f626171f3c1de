"""Markov chains for the posterior, the driver that advances them, and the verdict on their convergence."""
