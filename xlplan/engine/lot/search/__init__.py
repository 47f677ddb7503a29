"""The compiled search of the lot model: dispatch rules, and simulated annealing from their schedules."""
