"""The compiled search: simulated annealing over the grid of states."""
