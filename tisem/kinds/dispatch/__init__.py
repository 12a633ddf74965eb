"""The crowd has been counted: what is sent?"""

from tisem.kinds.dispatch.orders import compute

__all__ = ["compute"]
