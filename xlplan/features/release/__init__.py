"""Releasing a plan, and the changes since."""
