"""The tables of the lot model."""
