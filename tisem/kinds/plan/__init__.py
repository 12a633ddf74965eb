"""The paper's two-stage plan, audited, or the reason and remedies if there is none."""

from tisem.kinds.plan.planning import compute

__all__ = ["compute"]
