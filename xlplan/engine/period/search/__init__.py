"""The compiled search: annealing over the grid of states."""
