"""A command explains a solve that dies, and otherwise behaves as one process would."""

import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from tests.scenarios import two_roads
from tests.terminals import on_terminal
from tisem.cli.interrupts import RELAYED_INTERRUPT
from tools.rig import TISEM, until

pytestmark = pytest.mark.long

# The `tisem` script, with this statement in place of a plan's computation.
WITH_COMPUTATION = """
import os, signal, time
import tisem.kinds.plan
from tisem.cli import main

def compute(request, budget):
    {}

tisem.kinds.plan.compute = compute
main()
"""

# The same script, where a signal comes in the computation and its relayed copy comes last of all.
WITH_LATE_COPY = """
import os, signal
import tisem.kinds.plan
from tisem.cli import main

class LateCopy:
    def __del__(self, write=os.write, send=signal.raise_signal):
        write(2, b"The copy is sent.")
        send({copy})

def compute(request, budget, compute=tisem.kinds.plan.compute):
    plan = compute(request, budget)
    os.late_copy = LateCopy()  # Python clears its modules after it has dropped its handlers.
    signal.raise_signal({first})
    return plan

tisem.kinds.plan.compute = compute
main()
"""


@pytest.fixture(autouse=True)
def hang_ups_are_heard():
    """Undo nohup, if the tests run under it, as each command would inherit it."""
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    yield
    signal.signal(signal.SIGHUP, before)


@pytest.fixture
def scenario(rig):
    file = rig.folder / "scenario.json"
    file.write_text(json.dumps(two_roads()))
    return file


@pytest.fixture
def held_rig(rig):
    (rig.folder / "hold").touch()
    return rig.gate_cbc()


def start_with(rig, scenario, statement):
    return rig.start(sys.executable, "-c", WITH_COMPUTATION.format(statement), "solve", scenario)


def solve_of(command):
    (child,) = psutil.Process(command.pid).children()
    return child


def said(rig):
    return (rig.folder / "log").read_text()


def assert_nothing_is_left(rig):
    until(lambda: not rig.processes())
    assert not list(rig.scratch.iterdir())


@pytest.mark.parametrize(
    ("number", "meaning", "advice"),
    [
        (signal.SIGSEGV, "segmentation fault", "a fault in TISEM"),
        (signal.SIGABRT, "an abort", "a fault in TISEM"),
        (signal.SIGKILL, "memory runs out", "free some memory"),
    ],
)
def test_a_death_is_explained(held_rig, scenario, number, meaning, advice):
    command = held_rig.start(TISEM, "solve", scenario)
    until(held_rig.solvers)
    solve_of(command).send_signal(number)
    assert command.wait(60) == 1
    assert meaning in said(held_rig)
    assert advice in said(held_rig)
    assert_nothing_is_left(held_rig)


def test_a_death_gives_the_terminal_its_cursor_back(held_rig, scenario):
    with on_terminal(held_rig, TISEM, "solve", scenario) as (command, screen):
        until(lambda: screen.text() and held_rig.solvers())
        solve_of(command).kill()
        screen.wait_for("SIGKILL")
        assert screen.text().rfind("\x1b[?25h") > screen.text().rfind("\x1b[?25l") >= 0


@pytest.mark.parametrize(
    ("send", "number", "exit_code"),
    [
        (os.kill, signal.SIGTERM, 143),
        (os.killpg, signal.SIGTERM, 143),
        (os.kill, signal.SIGHUP, -signal.SIGHUP),
        (os.kill, signal.SIGKILL, -signal.SIGKILL),
    ],
)
def test_a_signal_to_the_command_ends_everything_quietly(
    held_rig, scenario, send, number, exit_code
):
    command = held_rig.start(TISEM, "solve", scenario)
    until(held_rig.solvers)
    send(command.pid, number)
    assert command.wait(60) == exit_code
    assert_nothing_is_left(held_rig)
    assert said(held_rig) == ""


def test_a_command_under_nohup_outlives_a_hang_up(held_rig, scenario):
    command = held_rig.start("nohup", TISEM, "solve", scenario)
    until(held_rig.solvers)
    os.killpg(command.pid, signal.SIGHUP)
    (held_rig.folder / "hold").unlink()
    assert command.wait(60) == 0


@pytest.mark.parametrize(
    ("first", "copy", "exit_code"),
    [
        (signal.SIGTERM, signal.SIGTERM, 143),
        (signal.SIGINT, RELAYED_INTERRUPT, 0),
        (RELAYED_INTERRUPT, signal.SIGINT, 0),
    ],
)
def test_a_late_copy_of_a_signal_leaves_the_exit_code_alone(rig, scenario, first, copy, exit_code):
    script = WITH_LATE_COPY.format(first=int(first), copy=int(copy))
    command = rig.start(sys.executable, "-c", script, "solve", scenario)
    assert command.wait(60) == exit_code
    assert "The copy is sent." in said(rig)


@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_one_interrupt_stops_and_only_a_second_aborts(rig, scenario, send):
    steps = (
        "os.write(2, b'began'); budget.deadline.stop.wait(); time.sleep(1); "
        "os.write(2, b'went on'); time.sleep(60)"
    )
    command = start_with(rig, scenario, steps)
    until(lambda: "began" in said(rig))
    send(command.pid, signal.SIGINT)
    until(lambda: "went on" in said(rig) or command.poll() is not None)
    assert command.poll() is None
    send(command.pid, signal.SIGINT)
    command.wait(30)
    assert "Aborted!" in said(rig)


@pytest.mark.parametrize("statement", ["raise IndexError('No such row.')", "os.abort()"])
def test_a_fault_has_a_traceback_only_on_request(rig, scenario, statement):
    assert start_with(rig, scenario, statement).wait(60) == 1
    assert "a fault in TISEM" in said(rig)
    assert "TISEM_LOG_LEVEL=debug" in said(rig)
    assert "in compute" not in said(rig)
    rig.configure(log_level="debug")
    assert start_with(rig, scenario, statement).wait(60) == 1
    assert "in compute" in said(rig)


def test_pipes_work_and_the_solves_peak_memory_is_the_commands(rig, scenario):
    ended = subprocess.run(
        [TISEM, "solve", "-", "--json"], input=scenario.read_bytes(), capture_output=True
    )
    assert json.loads(ended.stdout)["status"] == "optimal"
    command = start_with(rig, scenario, "b'x' * 600 * 2**20; os._exit(7)")
    _, wait_status, usage = os.wait4(command.pid, 0)
    assert os.waitstatus_to_exitcode(wait_status) == 7
    assert usage.ru_maxrss > 600 * 1024
