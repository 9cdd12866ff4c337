"""Deadlines, worker processes and executors. Nothing here knows what a task computes."""
