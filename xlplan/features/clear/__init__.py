"""Clearing results, and restoring edits."""
