"""Start the real service, post Wuhan over HTTP, poll, print the plan, and stop."""

import subprocess
import sys
import tempfile
from pathlib import Path

import tisem
from tisem.cli.embedded_store import free_port
from tisem.report.parts import report_of
from tisem.report.terminal import print_result
from tisem.schemas.kinds.table import KINDS

# One job needs no spare slot and no second API process, and the service starts sooner without them.
SETTINGS = {"TISEM_LOG_LEVEL": "warning", "TISEM_URGENT_SLOTS": "0", "TISEM_API_PROCESSES": "1"}


def main() -> None:
    port, command = free_port(), Path(sys.executable).with_name("tisem")
    with tempfile.TemporaryDirectory() as data_dir:
        serve = [command, "serve", "--port", str(port), "--data-dir", data_dir, "--workers", "1"]
        # Only this environment, so that the demo never joins a service that is configured here.
        with subprocess.Popen(serve, env=SETTINGS) as service:
            try:
                plan = tisem.Client(f"http://127.0.0.1:{port}").solve(tisem.example())
                print_result(report_of(KINDS["plan"]), plan)
            finally:
                service.terminate()


if __name__ == "__main__":
    main()
