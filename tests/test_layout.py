import ast
import subprocess
import sys
from pathlib import Path

import exactks

LAYERS = ["arithmetic", "algorithms", "laws", "tables", "gof", "crosscheck", "cli"]
PACKAGE = Path(exactks.__file__).parent


def upward_imports(source, layer):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute, so that this test can read them"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for name in names:
            package, _, rest = name.partition(".")
            target = rest.partition(".")[0]
            allowed = [*LAYERS[: LAYERS.index(layer) + 1], "__version__"]
            if package == "exactks" and target not in allowed:
                yield name


def test_imports_point_down():
    for layer in LAYERS:
        for path in (PACKAGE / layer).rglob("*.py"):
            assert not list(upward_imports(path.read_text(encoding="utf-8"), layer)), path


def test_an_upward_import_is_seen():
    assert list(upward_imports("def f():\n from exactks.cli import main", "laws"))


def test_every_export_exists_and_is_documented():
    for name in exactks.__all__:
        assert getattr(exactks, name).__doc__, name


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
