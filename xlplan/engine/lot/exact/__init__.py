"""The lot model as a mixed-integer model, which proves the optimum of small sets."""
