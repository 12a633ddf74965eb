"""The scenario that ships with the package."""

import json
from pathlib import Path
from typing import Any

WUHAN_FILE = Path(__file__).with_name("wuhan.json")


def example() -> dict[str, Any]:
    """The paper's case study, Wuhan Sports Center Stadium, as a fresh document."""
    return json.loads(WUHAN_FILE.read_bytes())
