"""Pinning cells, and marking testers down."""
