"""The engine of the period model: simulated annealing, a Lagrangian bound and a MIP, for each closed machine set."""
