"""The scenarios that ship with the package."""

import json
from pathlib import Path
from typing import Any

EXAMPLE_FILES = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.json"))}


def example(name: str = "wuhan") -> dict[str, Any]:
    """A fresh scenario: `wuhan`, the paper's case study; `shuttle`, which is worked by hand; `day`,
    with arrival curves and promises; or `county`, with depots, wheelchairs and several stops."""
    return json.loads(EXAMPLE_FILES[name].read_bytes())
