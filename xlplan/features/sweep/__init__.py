"""Sensitivity: solving for several values of one setting."""
