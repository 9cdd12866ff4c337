"""Counting the edges of a bipartite graph, and the problems that reduce to it."""

EPSILON, DELTA = 0.1, 0.05
"""The default accuracy."""
