"""Helpers for working on TISEM. They are not installed."""
