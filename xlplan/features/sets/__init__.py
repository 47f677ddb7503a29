"""Describing the closed machine sets."""
