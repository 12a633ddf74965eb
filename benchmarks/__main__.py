"""Usage: python -m benchmarks [NAME ...]. Prints each benchmark's rows as a Markdown table."""

import sys
import tempfile
from pathlib import Path

from benchmarks import networks, serving, soak, solving

BENCHMARKS = {
    "speed": solving.speed,
    "variants": solving.variants,
    "limits": solving.time_limits,
    "service": serving.ratios,
    "networks": networks.ratios,
    "soak": soak.soak,
}

if unknown := set(sys.argv[1:]) - BENCHMARKS.keys():
    sys.exit(f"Unknown: {', '.join(unknown)}. Choose from {', '.join(BENCHMARKS)}.")
for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n{name}\n\n| Case | Measured | Ratio |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for row in BENCHMARKS[name](Path(folder)):
            print("|", " | ".join(row), "|", flush=True)
