"""Print pip constraints that pin each dependency to the lowest version in pyproject.toml."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in (
    *project["dependencies"],
    *extras["plot"],
    *extras["peers"],
    *extras["cluster"],
):
    floor = re.fullmatch(r"([\w-]+)(?:\[\w+\])?>=([\d.]+)", requirement)
    if floor is None:
        raise SystemExit(f"{requirement} must have the form NAME>=VERSION")
    print(f"{floor[1]}=={floor[2]}")
