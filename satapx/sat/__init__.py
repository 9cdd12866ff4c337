"""Counting the models of a formula: one algorithm a file."""
