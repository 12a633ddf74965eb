"""The program that compiles the shuttle engine for a worker, at low priority.

It writes its percentage to standard output, one byte at a time. Its exit status is 0 only if the
engine is then in the cache, from which the solver hosts load it.
"""

import logging
import os
import sys

from tisem.runtime import logs
from tisem.runtime.settings import Settings
from tisem.runtime.tuning import tune_for_solving
from tisem.shuttles.engine.compiler.cache import cached_code

log = logging.getLogger("tisem.worker.compiler")

# This leaves it about a tenth of a busy core. At the lowest priority it might never finish.
_NICENESS = 10


def main() -> int:
    """Compile the engine unless it is in the cache, and return the exit status."""
    os.nice(_NICENESS)
    if cached_code():
        return 0
    logs.configure(Settings.from_environment())
    tune_for_solving()
    from tisem.shuttles.engine import loading

    def on_percent(percent: int) -> None:
        os.write(sys.stdout.fileno(), bytes([percent]))

    try:
        if loading.load(log.info, on_percent):
            loading.check_kept()
            log.info("The shuttle engine is compiled")
    except loading.CompileError as error:
        log.error("%s", error)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
