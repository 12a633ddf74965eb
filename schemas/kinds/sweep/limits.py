"""How large a sweep may be."""

MOST_AXES = 10
MOST_POINTS = 200
# Every point is validated while the client waits, so large scenarios get fewer points.
MOST_BYTES = 64 * 2**20
