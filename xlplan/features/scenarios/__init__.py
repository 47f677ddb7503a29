"""Keeping, restoring and comparing scenarios."""
