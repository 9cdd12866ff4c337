"""Bytes to instances, results to text."""
