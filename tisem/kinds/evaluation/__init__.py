"""Audit and simulate an allocation that someone brings."""

from tisem.kinds.evaluation.evaluation import compute

__all__ = ["compute"]
