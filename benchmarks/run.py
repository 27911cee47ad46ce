"""Run the benchmarks behind the performance page: all of them, or those named."""

import importlib
import os
import sys
import warnings

PARTS = ("speed", "delay", "level", "run_length", "search", "backgrounds", "ablation")

if __name__ == "__main__":
    # One thread for everyone, set before NumPy and numba load.
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"unknown benchmark {sorted(unknown)}; choose from {PARTS}")
    warnings.filterwarnings("ignore", ".*ends too soon")  # some of many streams end in mid-alarm
    for part in sys.argv[1:] or PARTS:
        importlib.import_module(part).main()
