"""Vehicles that make repeat trips: how their work is found and bounded. See docs/shuttle-search.md.

A *pattern* is a trip's calls and the legs between them. A *duty* is one vehicle's trips in order.
Times are whole milliseconds, so that moments which coincide on paper also do so here.
"""
