"""Changing the length of the periods."""
