"""OpenStreetMap files."""

from tisem.network.importing.osm.reading import read_osm

__all__ = ["read_osm"]
