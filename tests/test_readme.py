"""The README's commands run as typed. Its Python examples are doctests."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")
SHOWN = re.findall(r"^\$ exactks (.+)\n(.+\n)", README, re.MULTILINE)


@pytest.mark.parametrize(("command", "output"), SHOWN)
def test_shown_output(cli, command, output):
    assert cli(*shlex.split(command)) == (0, output, "")


def test_listed_commands(cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "reference_tables/published", tmp_path / "reference_tables/published")
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^exactks (?!verify|is )(.+)", README, re.MULTILINE)
    assert len(commands) >= 7
    assert len(SHOWN) >= 3
    for command in commands:
        status, out, err = cli(*shlex.split(command, comments=True))
        assert status == 0, (command, err)
        assert out or "--output" in command


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")
        ):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.+)", path.read_text(encoding="utf-8"), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
                assert anchor in slugs, (page.name, target, anchor)
