"""A mixed-integer model of any kind, and the solvers that take it."""
