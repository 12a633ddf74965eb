"""What `tisem worker` runs."""

import sys

from tisem.runtime.settings import Settings
from tisem.worker.app import run_worker

sys.exit(run_worker(Settings.from_environment()))
