"""Audit the peers, all or some, and write docs/studies/findings.md and its picture."""

import argparse
import json
import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from subprocess import SubprocessError

from exactks import InputError
from exactks.files.atomic import write_atomically
from exactks.files.figures import check_figure
from scoreboard.measure import NotReproduced, measure
from scoreboard.model import Peer
from scoreboard.page import page
from scoreboard.peers import PEERS
from scoreboard.picture import draw


def update(peers: Mapping[str, Peer], chosen: Iterable[str], root: Path) -> bool:
    """Redo the ``chosen`` peers. One that is missing or fails keeps its stored figures.

    Returns whether none failed.
    """
    paths = {key: root / "scoreboard" / "results" / f"{key}.json" for key in peers}
    stored = {
        key: json.loads(path.read_text()) if path.exists() else {} for key, path in paths.items()
    }
    check_figure(picture := root / "docs" / "pictures" / "scoreboard.png")
    failed = False
    for key in chosen:
        try:
            found = measure(peers[key])
        except (InputError, NotReproduced, SubprocessError) as error:
            print(f"{key} failed, and keeps its stored figures: {error}", file=sys.stderr)
            failed = True
            continue
        if found is None:
            print(f"{key} is not installed: {peers[key].install}")
        stored[key] = (found or stored[key]) | {"installed": found is not None}
        write_atomically(paths[key], [json.dumps(stored[key], indent=1, allow_nan=False) + "\n"])
    results = [(peer, stored[key]) for key, peer in peers.items()]
    write_atomically(root / "docs" / "studies" / "findings.md", [page(results)])
    draw(results, picture)
    return not failed


def main() -> None:
    """The command line."""
    parser = argparse.ArgumentParser("python -m scoreboard", description=__doc__)
    parser.add_argument("peers", nargs="*", help=f"default: all of {', '.join(PEERS)}")
    parser.add_argument("--page-only", action="store_true", help="audit nothing")
    arguments = parser.parse_args()
    if unknown := set(arguments.peers) - PEERS.keys():
        parser.error(f"no peer {min(unknown)}; choose from {', '.join(PEERS)}")
    chosen = () if arguments.page_only else arguments.peers or PEERS
    succeeded = update(PEERS, chosen, Path(__file__).resolve().parents[1])
    print(f"{sum(os.times()[:4]):.0f} s of CPU time")
    sys.exit(not succeeded)


if __name__ == "__main__":
    main()
