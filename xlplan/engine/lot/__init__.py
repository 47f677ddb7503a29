"""The engine of the lot model."""
