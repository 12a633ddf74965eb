"""TISEM plans how to move a crowd by bus when its size and the traffic are uncertain.

`tisem.client.public` lists the public names. They are imported on first use, so that a command or
a worker loads only what it needs.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

# In a checkout, schemas/, service/ and worker/ stand beside this folder. A build puts them in it.
if not Path(__file__).with_name("schemas").is_dir():
    __path__.append(str(Path(__file__).parent.parent))

if TYPE_CHECKING:
    from tisem.client.public import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        public = import_module("tisem.client.public")
        if name == "__all__" or name in public.__all__:
            return getattr(public, name)
        raise AttributeError(f"module 'tisem' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __getattr__("__all__")
