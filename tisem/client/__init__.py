"""Asking for jobs from Python: of a server, or in this process."""

from tisem.client.remote import Client, JobFailedError, ServiceError

__all__ = ["Client", "JobFailedError", "ServiceError"]
