"""The result sheets of the period model."""
