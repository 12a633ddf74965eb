"""Rosters with their times: making, reading and comparing them."""
