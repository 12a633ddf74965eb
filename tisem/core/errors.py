"""The error that every kind's audit raises."""


class AuditError(RuntimeError):
    """An answer broke a rule. That is a fault in this program, and the answer must not be used."""
