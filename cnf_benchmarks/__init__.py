"""Formulas with known counts, and the programs that race satapx against other counters."""
