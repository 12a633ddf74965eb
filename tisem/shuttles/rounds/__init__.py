"""Patterns that make more than two calls, or that crowds share."""
