"""Lot times and setups from the lots that were really tested."""
