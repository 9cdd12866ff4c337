"""satapx on OV, 3SUM and NWT against a NumPy exact count and plain pair sampling."""
