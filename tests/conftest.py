import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import tisem
from tisem.shuttles.engine import loading
from tools.rig import Rig

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture
def wuhan():
    return tisem.example()


@pytest.fixture
def table_4(root):
    """The paper's published plan, as a request."""
    published = json.loads((root / "examples/wuhan-published-plan.json").read_text())
    return {"scenario": tisem.example(), **published}


@pytest.fixture(scope="session")
def engine():
    """Have the engine in the cache, or else each worker that a test starts would compile it."""
    loading.load()


@pytest.fixture
def rig(tmp_path, engine):
    """Nothing is started yet. Leases are short, so that faults are soon noticed."""
    with Rig(tmp_path, lease_s=2) as unstarted:
        yield unstarted


@pytest.fixture(scope="session")
def service(tmp_path_factory, engine):
    """A running service for tests that do it no harm."""
    with Rig(tmp_path_factory.mktemp("service")) as shared:
        yield shared.start_all()
