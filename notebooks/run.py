"""Execute the notebooks; a cell that raises fails the run.

With --store their output is saved, and so is each picture whose cell names a file in
docs/pictures/ under the metadata key "picture".
"""

import argparse
import base64
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from traitlets.config import Config

HERE = Path(__file__).resolve().parent


def save(notebook: nbformat.NotebookNode, path: Path) -> None:
    notebook.metadata["language_info"] = {"name": "python"}
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        # Warnings carry the paths of the machine.
        cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
        if name := cell.metadata.get("picture"):
            (image,) = (
                o.data["image/png"] for o in cell.outputs if "image/png" in o.get("data", {})
            )
            (HERE.parent / "docs" / "pictures" / name).write_bytes(base64.b64decode(image))
    nbformat.write(notebook, path)


def execute(path: Path, store: bool, scratch: str) -> bool:
    notebook, start = nbformat.read(path, as_version=4), time.monotonic()
    sockets = {"transport": "ipc", "ip": os.path.join(scratch, path.stem)}  # no open ports
    client = NotebookClient(
        notebook,
        config=Config(KernelManager=sockets if os.name == "posix" else {}),
        timeout=600,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(HERE)}},
    )
    try:
        client.execute()
    except CellExecutionError as error:
        print(f"{path.name} failed:\n{error}", file=sys.stderr)
        return False
    if store:
        save(notebook, path)
    print(f"{path.name}: {time.monotonic() - start:.0f} s", flush=True)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path, help="default: all")
    parser.add_argument("--store", action="store_true", help="save the output")
    arguments = parser.parse_args()
    paths = arguments.notebooks or sorted(HERE.glob("*.ipynb"))
    with TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        passed = list(pool.map(lambda path: execute(path, arguments.store, scratch), paths))
    return 0 if passed and all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
