"""Typed records, and the Marshmallow schemas that load and dump them.

Import it as `tisem.schemas`. It is also installed as `schemas`, for the sake of the four modules
that 1.0 had there.
"""

from pkgutil import extend_path

if __name__ == "schemas":
    # A user's own folder of that name would lose to us if it has no __init__.py. Theirs goes first.
    _theirs = [folder for folder in extend_path(list[str](), __name__) if folder not in __path__]
    __path__ = [*_theirs, *__path__]
