"""Seeded events, a checker that shares nothing with the product, and the baseline."""
