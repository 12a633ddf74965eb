"""GMNS: a folder with node.csv and link.csv, and perhaps tables that qualify them."""

from tisem.network.importing.gmns.reading import read_gmns

__all__ = ["read_gmns"]
