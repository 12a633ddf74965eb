"""What `tisem worker` runs."""

import sys

from tisem.settings import Settings
from worker.app import run_worker

sys.exit(run_worker(Settings.from_environment()))
