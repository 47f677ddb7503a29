"""The compiled lower bound: a Lagrangian decomposition into testers and products."""
