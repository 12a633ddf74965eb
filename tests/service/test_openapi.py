import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tools.write_openapi import document


def test_the_committed_document_is_current(root):
    assert yaml.safe_load((root / "openapi.yaml").read_bytes()) == document(), "Run make openapi."


@pytest.mark.long
def test_schemathesis_finds_no_500_and_no_mismatch(rig, root):
    parts = ("status_code", "content_type", "response_headers", "response_schema")
    checks = ",".join(["not_a_server_error", *(f"{part}_conformance" for part in parts)])
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        root / "openapi.yaml",
        "--url",
        rig.start_all().url,
    ]
    options = [
        "--checks",
        checks,
        "--seed",
        "1",
        "--max-examples",
        "30",
        "--phases",
        "examples,fuzzing",
        "--suppress-health-check",
        "all",
        "--no-shrink",
    ]
    run = subprocess.run(
        [*command, *options], cwd=rig.folder, capture_output=True, text=True, timeout=1_500
    )
    assert run.returncode == 0, run.stdout[-5000:]
