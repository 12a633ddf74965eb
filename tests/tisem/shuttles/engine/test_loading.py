"""Who loads the compiled engine, where it is kept, and how a bad copy is mended.

Only two tests pay for a whole compile. The others play the compiling process themselves.
"""

import json
import os
import signal
import subprocess
import sys

import pytest

from benchmarks.shuttles.make_event import make_event
from tests.engine_caches import PERCENT, compile_under_way, compilers, empty_cache
from tests.terminals import on_terminal
from tisem.shuttles.engine import loading
from tisem.shuttles.engine.compiler.cache import CacheFolder, cached_code
from tools.rig import TISEM, until

CODE = b"machine code" * 10
TINY_TIMETABLE = """
import tisem
from tisem.shuttles.engine.entry_points import ENGINE

assert tisem.timetable({"scenario": tisem.example("shuttle")}).last_departure_h == 1.85
print(type(ENGINE.simulate).__name__)
"""


@pytest.fixture
def folder(tmp_path):
    filled = CacheFolder(tmp_path / "engine")
    assert filled.can_be_written()
    filled.write(CODE)
    return filled


def run(rig, *words):
    return subprocess.run(words, env=rig.environment, capture_output=True, text=True)


def stadium(rig):
    request = make_event("stadium", 1)
    request["scenario"]["options"] = {"time_limit_s": 5}
    file = rig.folder / "request.json"
    file.write_text(json.dumps(request))
    return file


def test_a_folder_gives_back_what_it_was_given(folder):
    assert folder.read() == CODE
    assert folder.complaint() is None


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda stored: stored[:-1], lambda stored: stored[:-1] + b"?"],
    ids=["emptied", "cut short", "altered"],
)
def test_a_damaged_file_is_not_loaded_and_is_complained_of(folder, damage):
    file = folder.path / "engine.bin"
    file.write_bytes(damage(file.read_bytes()))
    assert folder.read() is None
    assert "is damaged" in folder.complaint()


def test_the_file_reaches_the_disk_whole_before_it_takes_its_name(folder, monkeypatch):
    synced = []

    def fsync(descriptor):
        synced.append((os.fstat(descriptor).st_size, folder.read()))

    monkeypatch.setattr(os, "fsync", fsync)
    folder.write(b"newer")
    assert synced == [((folder.path / "engine.bin").stat().st_size, CODE)]


@pytest.mark.parametrize("mode", [0o775, 0o757])
def test_a_folder_that_others_can_write_is_passed_over_with_the_reason(folder, mode):
    folder.path.chmod(mode)
    assert folder.read() is None
    assert not folder.can_be_written()
    assert "may write to it" in folder.complaint()


def test_a_compile_can_be_abandoned_while_the_compiler_is_silent():
    percents = []

    def give_up_at_the_third(percent):
        percents.append(percent)
        if len(percents) == 3:
            raise InterruptedError

    reading, writing = os.pipe()
    with os.fdopen(reading, "rb", 0) as output, os.fdopen(writing, "wb", 0) as compiler:
        compiler.write(b"70\n")
        with pytest.raises(InterruptedError):
            loading._follow_progress(output, give_up_at_the_third)
    assert percents == [70, 70, 70]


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


@pytest.mark.long
def test_a_tiny_operation_uses_the_compiled_engine_but_never_waits_for_it(rig):
    assert run(rig, sys.executable, "-c", TINY_TIMETABLE).stdout == "CompiledFunction\n"
    empty_cache(rig)
    assert run(rig, sys.executable, "-c", TINY_TIMETABLE).stdout == "function\n"


@pytest.mark.long
@pytest.mark.parametrize(
    ("variable", "value", "words"),
    [
        ("NUMBA_ENABLE_AVX", "0", "compiled already"),
        ("NUMBA_DISABLE_JIT", "1", "nothing to compile"),
    ],
)
def test_numbas_settings_start_no_compile(rig, variable, value, words):
    rig.environment[variable] = value
    ended = run(rig, TISEM, "compile")
    assert ended.returncode == 0
    assert words in ended.stderr


@pytest.mark.long
def test_with_the_file_deleted_a_compile_is_announced_and_waits_for_the_lock(rig):
    folder = empty_cache(rig)
    folder.write(cached_code())
    (folder.path / "engine.bin").unlink()
    with on_terminal(rig, TISEM, "timetable", stadium(rig)) as (command, screen):
        with compile_under_way(folder):
            screen.wait_for(f"engine to compile, {PERCENT} of 100")
            assert not compilers(rig)
        until(lambda: screen.text() and command.poll() is not None)
        assert command.returncode == 0
        assert screen.text().count("Compiling") == 1


@pytest.mark.long
def test_the_reason_for_passing_over_a_folder_reaches_the_user(rig):
    empty_cache(rig).path.chmod(0o775)
    rig.start(TISEM, "compile")
    until(lambda: "is passed over" in (rig.folder / "log").read_text())


@pytest.mark.long
def test_a_compiler_that_loses_a_process_says_so_in_words(rig):
    empty_cache(rig)
    command = rig.start(TISEM, "compile")
    until(lambda: [child for each in compilers(rig) for child in each.children()])[0].kill()
    assert command.wait(60) == 1
    said = (rig.folder / "log").read_text()
    assert "memory runs out" in said
    assert "Traceback" not in said


@pytest.mark.long
def test_ctrl_c_abandons_a_compile(rig):
    folder = empty_cache(rig)
    command = rig.start(TISEM, "timetable", stadium(rig))
    until(lambda: compilers(rig))
    os.killpg(command.pid, signal.SIGINT)
    assert command.wait(60) == 1
    assert "so there is no answer" in (rig.folder / "log").read_text()
    assert folder.read() is None
    until(lambda: not rig.processes())


@pytest.mark.long
def test_a_damaged_cache_is_compiled_again_and_the_user_is_told(rig):
    folder = empty_cache(rig)
    folder.write(cached_code())
    os.truncate(folder.path / "engine.bin", 1000)
    with on_terminal(rig, TISEM, "compile") as (command, screen):
        screen.wait_for("The shuttle engine is compiled.")
        assert command.wait(60) == 0
        assert "is damaged" in screen.text()
        assert "70 of 100" in screen.text()
    assert folder.read()


@pytest.mark.long
def test_with_no_cache_to_write_to_it_compiles_once_and_outside_the_limit(rig):
    file = stadium(rig)
    rig.configure(engine_cache=file / "cache")
    for times_told in (1, 0):
        ended = run(rig, TISEM, "timetable", file, "--json")
        assert ended.stderr.count("Compiling") == times_told
        assert json.loads(ended.stdout)["gap"] < 0.05
