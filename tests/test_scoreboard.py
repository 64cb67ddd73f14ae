"""The scoreboard, on made-up peers: these tests need no real one."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from scoreboard.__main__ import update
from scoreboard.measure import NotReproduced, measure
from scoreboard.model import Entry, Peer
from scoreboard.page import page
from scoreboard.peers import PEERS

ROOT = Path(__file__).parents[1]
EXPRESSION = "1 / 0 if 0.3 < x < 0.4 else max(0, 1 - x) * (1 + 3e-7 * (0.7 < x < 0.8))"
ENTRY = Entry("sf", "ks", "sf", "1", EXPRESSION, {"alternative": "less"}, seconds=0.3)
PEER = Peer("toy", "Toy", "python", "get toy", "import math", "'1.2'", "A toy.", (ENTRY,))


def test_figures_then_a_peer_that_is_gone(tmp_path):
    pytest.importorskip("matplotlib")
    for folder in ("scoreboard/results", "docs/pictures", "docs/studies"):
        (tmp_path / folder).mkdir(parents=True)
    absent = replace(PEER, key="absent", title="Absent", install="get it", setup="import absent")
    peers = {"toy": replace(PEER, entries=(ENTRY, replace(ENTRY, law="later"))), "absent": absent}
    assert update(peers, peers, tmp_path)
    text = (tmp_path / "docs/studies/findings.md").read_text()
    assert "## Toy 1.2" in text and "| 16 | 16 | 6! | 16 | 16 |" in text
    assert "ZeroDivisionError" in text and "python -c" in text and "exactks lacks this law" in text
    assert "| Absent | `get it` | none |" in text
    assert (tmp_path / "docs/pictures/scoreboard.png").read_bytes().startswith(b"\x89PNG")
    assert update(peers | {"toy": replace(PEER, setup="import absent")}, ["toy"], tmp_path)
    text = (tmp_path / "docs/studies/findings.md").read_text()
    assert "| Toy | `get toy` | from an earlier run |" in text and "6!" in text


def test_a_line_that_does_not_reproduce_is_refused():
    entry = Entry("sf", "ks", "sf", "5", "0.5", seconds=0, target="bolshev")
    with pytest.raises(NotReproduced):
        measure(replace(PEER, entries=(entry,)))


def test_a_line_cannot_use_exactks():
    assert measure(replace(PEER, setup="import exactks")) is None


def test_the_page_is_that_of_the_stored_results():
    stored = {path.stem: path.read_text() for path in (ROOT / "scoreboard/results").iterdir()}
    results = [(peer, json.loads(stored[key])) for key, peer in PEERS.items()]
    assert (ROOT / "docs/studies/findings.md").read_text() == page(results)
    for peer, result in results:
        assert [entry["label"] for entry in result["entries"]] == [e.label for e in peer.entries]
