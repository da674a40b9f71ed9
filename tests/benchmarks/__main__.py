"""python -m tests.benchmarks [NAME ...] runs the benchmarks, or only those named, and prints Markdown tables."""

import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

NAMES = (
    *("peers", "speed", "rules", "shapes", "real_columns", "peaks", "coverage", "risk", "study", "cluster", "joint"),
    *("real_pairs", "reading", "folder", "filters", "columns", "wide", "explain", "chance", "compare"),
    *("intervals", "figures", "report", "browser", "first_visit", "hosting"),
)
PACKAGES = ("numpy", "scipy", "pandas", "panel", "KDEpy", "arviz", "statsmodels")

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"There is no benchmark {unknown.pop()}. Choose from: {', '.join(NAMES)}.")
cpuinfo = Path("/proc/cpuinfo")
model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
print(f"{model[1] if model else platform.processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
print(", ".join(f"{name} {version(name)}" for name in PACKAGES))
for name in sys.argv[1:] or NAMES:
    print(f"\n## {name}", flush=True)
    # Each in a process of its own, so that none inherits another's heap or threads.
    subprocess.run([sys.executable, "-c", f"from tests.benchmarks.{name} import run; run()"], check=True)
