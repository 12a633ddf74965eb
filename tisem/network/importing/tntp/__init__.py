"""TNTP: a network file, and perhaps files of nodes and of flows beside it."""

from tisem.network.importing.tntp.reading import read_tntp

__all__ = ["read_tntp"]
