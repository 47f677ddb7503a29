"""A simulated floor for the lot model, and the ways to run one. It knows nothing of the search."""
