"""No Docker engine is used: the files are linted, and their commands run as plain processes."""

import json
import os
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
import yaml

import tisem
from tests.scenarios import two_roads
from tisem.runtime.settings import Settings, variable
from tisem.shuttles.engine.compiler.cache import cache_folders
from tools.rig import REDIS_SERVER, TISEM, until

BIN = Path(sys.executable).parent


def test_the_docker_files_pass_their_linters(root):
    compose = ["check-jsonschema", "--builtin-schema", "vendor.compose-spec", "docker-compose.yml"]
    for tool, *words in (["hadolint", "Dockerfile"], compose):
        assert subprocess.run([BIN / tool, *words], cwd=root).returncode == 0


@pytest.mark.long
def test_the_commands_and_settings_that_they_name_solve_a_plan(rig, root):
    services = yaml.safe_load((root / "docker-compose.yml").read_text())["services"]
    rig.start(
        REDIS_SERVER,
        *services["redis"]["command"][1:],
        "--bind",
        "127.0.0.1",
        "--port",
        rig.redis_port,
    )
    for role in (services["api"], services["worker"]):
        for name, value in role["environment"].items():
            local = value.replace("redis:6379", f"127.0.0.1:{rig.redis_port}")
            rig.environment[name] = re.sub(r"\$\{.*\}", "key", local)
        rig.start(TISEM, *role["command"])
    assert tisem.Client(rig.url, "key").solve(two_roads()).status == "optimal"
    _, *check = json.loads(re.search(r'CMD (\["python".*)', (root / "Dockerfile").read_text())[1])
    assert rig.start(sys.executable, *check).wait(60) == 0


USERS_PROGRAM = """
import sys
import schemas, service, worker
import tisem

assert (schemas.OWNER, service.OWNER, worker.OWNER) == ("user",) * 3
assert tisem.__file__.startswith(sys.argv[2])
for solve in (tisem.solve, tisem.Client(sys.argv[1]).solve):
    plan = solve(tisem.example())
    assert isinstance(plan, tisem.Plan) and round(plan.total_time_h.low) == 3566
for calls in (tisem, tisem.Client(sys.argv[1])):
    assert calls.timetable({"scenario": tisem.example("shuttle")}).last_departure_h == 1.85
"""


def installed(source, site):
    """Dependencies are this environment's. The installed files come first on the path."""
    pip = [sys.executable, "-m", "pip", "-q", "install", "--no-deps", "--target", site, source]
    subprocess.run(pip, check=True)
    compiled_already = cache_folders()[0].path.parent
    return {"PYTHONPATH": str(site), "TISEM_ENGINE_CACHE": str(compiled_already)}


@pytest.fixture(scope="module")
def wheel(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(["git", "clone", "-q", root, folder / "source"], check=True)
    # By way of a source distribution, as a release is built.
    build = [sys.executable, "-m", "build", "--outdir", folder, folder / "source"]
    subprocess.run(build, check=True, capture_output=True)
    return next(folder.glob("*.whl"))


@pytest.fixture
def zipped(root, tmp_path):
    """As a code host serves the source."""
    archive = ["git", "archive", "--prefix=tisem-main/", "-o", tmp_path / "main.zip", "HEAD"]
    subprocess.run(archive, cwd=root, check=True)
    return tmp_path / "main.zip"


@pytest.fixture
def git_url(root):
    return f"git+file://{root}"


@pytest.mark.long
@pytest.mark.parametrize("source", ["wheel", "zipped", "git_url"])
def test_it_works_beside_a_users_own_schemas_service_and_worker(rig, root, source, request):
    site = rig.folder / "site"
    rig.environment |= installed(request.getfixturevalue(source), site)
    assert all((site / "tisem" / name).is_dir() for name in ("schemas", "service", "worker"))
    for name in ("schemas", "service", "worker"):
        (rig.folder / f"{name}.py").write_text("OWNER = 'user'")
    rig.configure(redis_url="")
    rig.start(sys.executable, site / "bin/tisem", "serve", "--workers", 1)
    program = rig.start(sys.executable, "-c", USERS_PROGRAM, rig.url, site)
    assert program.wait(90) == 0, (rig.folder / "log").read_text()
    (job,) = rig.client.jobs(kind="plan")
    assert "3,566 to 6,176 h" in rig.client.export(job.id, "html").decode()
    assert all(until(lambda at=at: rig.get(at).ok) for at in ("/", "/static/main.js", "/docs"))


@pytest.mark.long
def test_a_users_schemas_folder_comes_before_ours_and_nothing_else_is_taken(wheel, tmp_path):
    environment = os.environ | installed(wheel, tmp_path / "site")
    (tmp_path / "schemas").mkdir()
    (tmp_path / "schemas/job.py").write_text("OWNER = 'user'")
    program = (
        "import schemas.job as j, schemas.plan as p, tisem; print(j.OWNER, p.Plan is tisem.Plan)"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", program], cwd=tmp_path, env=environment
    )
    assert printed.split() == [b"user", b"True"]
    assert not {"service", "worker"} & {path.name for path in (tmp_path / "site").iterdir()}


def test_every_setting_is_documented(root):
    page = "".join(each.read_text() for each in (root / "docs").glob("*.md"))
    assert [each.name for each in fields(Settings) if variable(each.name) not in page] == []
