"""Lagrangian prices on a network in time: bounds from them, and rosters guided by them."""
