"""Says in words how a process ended."""

import signal

_MEANINGS: dict[int, str] = {
    signal.SIGSEGV: "a segmentation fault",
    signal.SIGBUS: "a bad access to memory",
    signal.SIGABRT: "an abort",
    signal.SIGILL: "an illegal instruction",
    signal.SIGFPE: "an arithmetic fault",
    signal.SIGKILL: "most often sent by the kernel when memory runs out",
    signal.SIGXCPU: "its limit on processor time",
}


def how_it_ended(exit_code: int) -> str:
    """Return words such as "was killed by SIGABRT (an abort)". A negative code is a signal."""
    if exit_code >= 0:
        return f"ended with status {exit_code}"
    number = -exit_code
    names = {each.value: each.name for each in signal.Signals}
    name = names.get(number, f"signal {number}")
    meaning = _MEANINGS.get(number) or signal.strsignal(number)
    return f"was killed by {name} ({meaning})"
