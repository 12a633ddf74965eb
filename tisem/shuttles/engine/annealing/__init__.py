"""Simulated annealing, which moves trips between duties."""
