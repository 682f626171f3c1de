"""The mathematics: priors, scores, parameter draws, causal effects and simulation.

Genes are nodes 0 to p - 1 and the outcome is node p. A matrix over edges is indexed [parent, child].
"""
