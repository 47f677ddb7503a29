"""Rolling the horizon forward."""
