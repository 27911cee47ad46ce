"""Fault detection on the Tennessee Eastman test runs, with the fault-free run as reference."""

import argparse
from itertools import product
from pathlib import Path

import numpy as np
from report import table

import gsr

FAULT_AT, IN_TIME, JOINED_AT = 160, 100, 300


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds d00_te.dat and the runs dNN_te.dat")
    reference = parser.parse_args().folder / "d00_te.dat"
    if not reference.is_file():
        parser.error(f"{reference} does not exist")
    files = sorted(set(reference.parent.glob("d??_te.dat")) - {reference})
    runs = {int(file.name[1:3]): np.loadtxt(file) for file in files}
    rows = []
    scans = {"multiscale": {"scan": "multiscale"}, "centred": {"windows": (10, 20, 40)}}
    for name, seed in product(scans, range(5)):
        calibration = gsr.calibrate_on(np.loadtxt(reference), **scans[name], rng=seed)
        early, caught = 0, {}
        for fault, X in runs.items():
            delays = [c.detected_at + 1 - FAULT_AT for c in gsr.detect(X, calibration).changes]
            early += sum(delay <= 0 for delay in delays)
            if in_time := [delay for delay in delays if 0 < delay <= IN_TIME]:
                caught[fault] = in_time[0]
        # The same runs, joined once the fault is under way.
        from_within = [gsr.detect(runs[k][JOINED_AT:], calibration).changes for k in caught]
        joined = [found[0].detected_at + 1 if found else None for found in from_within]
        median = np.median(list(caught.values()))
        rows.append([name, seed, early, f"{len(caught)} of {len(runs)}", median, caught, joined])
    header = [
        "scan",
        "seed",
        "early alarms",
        "caught in time",
        "median delay",
        "by fault",
        "joined late",
    ]
    table("Tennessee Eastman", header, rows)


if __name__ == "__main__":
    main()
