"""Vehicles that make repeat trips: how their work is found and bounded. See docs/shuttle-search.md.

A *duty* is one vehicle's trips in order, each given as the number of its route. Times are whole
milliseconds, so that moments which coincide on paper also do so here.
"""
