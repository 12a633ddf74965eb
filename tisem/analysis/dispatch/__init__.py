"""The crowd has been counted: what is sent?"""

from tisem.analysis.dispatch.orders import dispatch

__all__ = ["dispatch"]
