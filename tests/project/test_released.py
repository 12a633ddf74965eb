"""What a release offered keeps working. Files in released/ are added to, and never changed."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml

RELEASED = Path(__file__).with_name("released")
PROSE = {"description", "summary", "example", "version"}


@pytest.mark.long
@pytest.mark.parametrize(
    "program", sorted(RELEASED.glob("program-*.py")), ids=lambda path: path.stem
)
def test_a_released_program_runs(service, program, tmp_path):
    run = subprocess.run([sys.executable, program, service.url], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()


# A stored network may stand in for a scenario's links.
LOOSENED = {
    f"/components/schemas/Scenario/{at}" for at in ("properties/links/minItems", "required/1")
} | {
    # Promises may stand in for a deadline.
    "/components/schemas/Hired/required/1",
    "/components/schemas/SizingRequest/required",
    "/components/schemas/Sizing/properties/within_h/type",
}


def losses(old, new, at=""):
    """Each place where the new document lacks what the old one had."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old.keys() - (set() if at.endswith("/properties") else PROSE):
            yield from losses(old[key], new.get(key), f"{at}/{key}")
    elif isinstance(old, list) and isinstance(new, list):
        for index, item in enumerate(old):
            if all(any(losses(item, other)) for other in new):
                yield f"{at}/{index}"
    elif at.endswith("/maxItems") and new is not None:
        yield from [at] * (new < old)
    elif old != new:
        yield at or "/"


@pytest.mark.parametrize(
    "spec", sorted(RELEASED.glob("openapi-*.yaml")), ids=lambda path: path.stem
)
def test_the_spec_loses_nothing(root, spec):
    old, new = (
        yaml.load(path.read_bytes(), yaml.CSafeLoader) for path in (spec, root / "openapi.yaml")
    )
    assert set(losses(old, new)) <= LOOSENED
    del new["components"]["schemas"]["Plan"]["properties"]["gap"]
    assert set(losses(old, new)) - LOOSENED == {"/components/schemas/Plan/properties/gap"}
