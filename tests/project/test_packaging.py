"""No Docker engine is used: the files are linted, and their commands run as plain processes."""

import json
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import yaml

import tisem
from tests.scenarios import two_roads
from tisem.settings import Settings, variable
from tools.rig import REDIS_SERVER, TISEM, until

BIN = Path(sys.executable).parent


def test_the_docker_files_pass_their_linters(root):
    compose = ["check-jsonschema", "--builtin-schema", "vendor.compose-spec", "docker-compose.yml"]
    for tool, *words in (["hadolint", "Dockerfile"], compose):
        assert subprocess.run([BIN / tool, *words], cwd=root).returncode == 0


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


def test_a_built_wheel_serves_the_page_and_a_report_outside_the_checkout(rig, root):
    """Dependencies are this environment's. The wheel's own files come first on the path."""
    source, site = rig.folder / "source", rig.folder / "site"
    subprocess.run(["git", "clone", "-q", root, source], check=True)
    pip = [sys.executable, "-m", "pip", "-q"]
    subprocess.run([*pip, "wheel", "--no-deps", source], cwd=rig.folder, check=True)
    subprocess.run(
        [*pip, "install", "--no-deps", "--target", site, *rig.folder.glob("*.whl")], check=True
    )
    rig.environment["PYTHONPATH"] = str(site)
    rig.configure(redis_url="")
    rig.start(sys.executable, site / "bin/tisem", "serve", "--workers", 1)
    job = rig.client.wait(rig.client.submit("plan", tisem.example()).id, 60)
    assert "3,566 to 6,176 h" in rig.client.export(job.id, "html").decode()
    assert all(until(lambda at=at: rig.get(at).ok) for at in ("/", "/static/main.js", "/docs"))


def test_every_setting_is_documented(root):
    page = (root / "docs/operations.md").read_text()
    assert [each.name for each in fields(Settings) if variable(each.name) not in page] == []
