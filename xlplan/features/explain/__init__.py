"""The reasons behind a plan."""
