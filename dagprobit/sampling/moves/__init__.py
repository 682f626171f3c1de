"""Moves on the gene graph. Each leaves the posterior invariant, and knows nothing of time, files or progress."""
