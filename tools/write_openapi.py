"""Print the OpenAPI document as YAML: `make openapi` writes openapi.yaml with it."""

import sys
from typing import Any

import yaml

from tisem.runtime.settings import Settings
from tisem.service.app import create_app


def document() -> Any:
    return create_app(Settings()).test_client().get("/openapi.json").json


if __name__ == "__main__":
    yaml.safe_dump(
        document(),
        sys.stdout,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=100,
    )
