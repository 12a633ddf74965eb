"""Scenario generators, the baseline, and the measurements behind docs/performance.md."""
