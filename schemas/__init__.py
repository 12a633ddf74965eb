"""Typed records, and the Marshmallow schemas that load and dump them."""
