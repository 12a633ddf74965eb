"""Who loads the compiled engine, and where it is kept. Each case is a process of its own."""

import json
import os
import subprocess
import sys

import pytest

from benchmarks.shuttles.make_event import make_event
from tisem.shuttles.engine import loading
from tools.rig import TISEM


@pytest.mark.long
@pytest.mark.parametrize(
    "program",
    [
        "import tisem.service.app, tisem.client.remote",
        "tisem.solve(tisem.example())",
        "tisem.timetable({'scenario': tisem.example('shuttle')})",
    ],
)
def test_numba_is_not_imported_for(program):
    check = f"import sys, tisem; {program}; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


def test_a_folder_that_others_can_write_is_not_trusted_with_code(tmp_path):
    (tmp_path / "compiled").touch()
    assert loading._is_complete(tmp_path)
    tmp_path.chmod(0o777)
    assert not loading._is_complete(tmp_path) and not loading._can_write(tmp_path)


@pytest.mark.long
def test_with_no_cache_to_write_to_it_compiles_once_and_outside_the_limit(tmp_path):
    request, file = make_event("stadium", 1), tmp_path / "request.json"
    request["scenario"]["options"] = {"time_limit_s": 5}
    file.write_text(json.dumps(request))
    unwritable = {"TISEM_ENGINE_CACHE": f"{file}/cache", "HOME": f"{file}/home"}
    environment = os.environ | unwritable | {"TMPDIR": str(tmp_path)}
    for times_told in (1, 0):
        words = [TISEM, "timetable", file, "--json"]
        run = subprocess.run(words, env=environment, capture_output=True, text=True, check=True)
        assert run.stderr.count("Compiling") == times_told
        assert json.loads(run.stdout)["gap"] < 0.05
