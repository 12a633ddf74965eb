"""Why a scenario has no plan, and the smallest changes that give it one."""

from tisem.kinds.plan.remedies.search import explain

__all__ = ["explain"]
