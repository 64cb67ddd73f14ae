"""Speed and memory of `exactks table`. docs/studies/benchmarks.md has the results.

python benchmarks/tables.py                 the targets; exit status 1 if one is missed
python benchmarks/tables.py --estimates     announced times against measured ones
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tabulate import tabulate

LEVELS = "0.80,0.85,0.90,0.95,0.975,0.99,0.995"
SCHELLHAAS = [("105:150:5", LEVELS), ("88:100", "0.99,0.995")]  # his Tables 1 and 2
TABLE = [sys.executable, "-m", "exactks", "table"]
# SciPy has no law for unknown limits. Its classical quantiles, in doubles, set the scale.
PEER = f"""
from scipy.stats import kstwo
for sizes, levels in (range(105, 151, 5), [{LEVELS}]), (range(88, 101), [0.99, 0.995]):
    for n in sizes:
        kstwo.ppf(levels, n)
"""
MOST_SECONDS, MOST_GROWTH, MOST_MISJUDGED = 5, 1.1, 3
QUANTILES = {"p": "0.90,0.95,0.99"}
ESTIMATED = [
    ("ks", "1:40", QUANTILES, 4, {}),
    ("ks", "1:20", {"x": "0.01:0.99:0.01"}, 6, {}),
    ("ks", "100:1000:300", QUANTILES, 20, {}),
    ("ks", "5000,20000", QUANTILES, 5, {}),
    ("ks", "500:3000:500", QUANTILES, 8, {"alternative": "greater"}),
    ("uniform", "100:2000:200", QUANTILES, 4, {}),
    ("kuiper", "10:200:20", QUANTILES, 6, {}),
    ("exponential", "5,15,30", QUANTILES, 4, {}),
    ("two-sample", "50:500:50", QUANTILES, 4, {"m": "n"}),
]


def measure(command):
    """Wall seconds and the peak megabytes of the largest process, start-up included."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"failed: {' '.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / 2 ** (
        20 if sys.platform == "darwin" else 10
    )


def targets():
    peer = min(measure([sys.executable, "-c", PEER])[0] for _ in range(3))
    rows, met = [["scipy.stats.kstwo.ppf, classical law, no proof", peer, 1]], True
    for label, flags in (("as by default", []), ("one process", ["--workers", "1"])):
        commands = [[*TABLE, "uniform", "--n", n, "--p", p, *flags] for n, p in SCHELLHAAS]
        seconds = min(sum(measure(command)[0] for command in commands) for _ in range(3))
        rows.append([f"exactks table, two commands, {label}", seconds, seconds / peer])
        met &= seconds < MOST_SECONDS
    print(tabulate(rows, ["Schellhaas' 96 cells", "s", "ratio"], "github", floatfmt=".2f"), "\n")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("csv", "json"):
            output, peaks = ["--output", str(Path(folder, f"table.{suffix}"))], []
            for step in ("0.002", "0.0002"):  # 10 sizes by 500 and by 5,000 values of x
                peaks.append(
                    measure([*TABLE, "ks", "--n", "1:10", "--x", f"{step}:1:{step}", *output])[1]
                )
            rows.append([suffix, *peaks, peaks[1] / peaks[0]])
            met &= peaks[1] / peaks[0] < MOST_GROWTH
    headers = ["peak memory", "5,000 cells, MB", "50,000 cells, MB", "ratio"]
    print(tabulate(rows, headers, "github", floatfmt=".2f"), "\n")
    print(
        f"under {MOST_SECONDS} s, and memory within {MOST_GROWTH} times:",
        "met" if met else "MISSED",
    )
    return met


def estimates():
    from exactks.tables.make.run import compute_cell
    from exactks.tables.model.plan import make_plan

    rows = []
    for law, n, columns, decimals, options in ESTIMATED:
        plan = make_plan(law, n, columns, options, None, decimals, None, "nearest", None)
        compute_cell(plan.recipe, next(plan.places()))  # imports are not timed
        estimate, start = len(plan) * plan.seconds_per_cell(), time.process_time()
        for place in plan.places():
            compute_cell(plan.recipe, place)
        seconds = time.process_time() - start
        rows.append([law, n, decimals, len(plan), estimate, seconds, estimate / seconds])
    headers = ["law", "n", "decimals", "cells", "estimate, s", "measured, s", "ratio"]
    print(tabulate(rows, headers, "github", floatfmt=".2f"))
    return all(1 / MOST_MISJUDGED < row[-1] < MOST_MISJUDGED for row in rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--estimates", action="store_true")
    asked = parser.parse_args()
    run = estimates if asked.estimates else targets
    sys.exit(not run())
