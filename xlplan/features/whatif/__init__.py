"""Ranking the changes that would help."""
