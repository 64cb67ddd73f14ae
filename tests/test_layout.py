"""``lint-imports`` holds the layers, and ruff the private members."""

import subprocess
import sys


def test_one_value_loads_no_heavy_package():
    script = """
import sys
from exactks.cli.main import main
for words in ("cdf ks 0.274 --n 10", "cdf uniform 0.0136 --n 10000", "cdf exponential 0.31 --n 7"):
    try:
        main(words.split())
    except SystemExit as stop:
        assert not stop.code
print(sorted({"sympy", "scipy", "matplotlib", "numpy"} & set(sys.modules)))
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines()[-1] == "[]"
