"""The scenarios that ship with the package."""

import json
from pathlib import Path
from typing import Any

EXAMPLE_FILES = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.json"))}


def example(name: str = "wuhan") -> dict[str, Any]:
    """A fresh document: `wuhan`, the paper's case study, or `shuttle`, which is worked by hand."""
    return json.loads(EXAMPLE_FILES[name].read_bytes())
