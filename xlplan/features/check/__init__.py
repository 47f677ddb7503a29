"""Checking the inputs, and a plan that was edited by hand."""
