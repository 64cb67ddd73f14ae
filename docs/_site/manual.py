"""What the site needs beyond its extensions: help texts, labels, links and public members."""

import io
import re
from contextlib import redirect_stdout, suppress
from functools import cached_property

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

import exactks
from exactks._public import public_members
from exactks.cli.main import EXAMPLES, main
from exactks.laws.core.law import Law

CLASSES = {n: kind for n in exactks.__all__ if isinstance(kind := getattr(exactks, n), type)}


class CommandHelp(SphinxDirective):
    """A section for each command, with what ``--help`` prints."""

    def run(self):
        return [self._section(command) for command in EXAMPLES]

    def _section(self, command):
        with redirect_stdout(io.StringIO()) as out, suppress(SystemExit):
            main([command, "--help"])
        text = nodes.literal_block(text=out.getvalue(), language="text")
        return nodes.section("", nodes.title(text=command), text, ids=[command])


def keep_formulas_whole(app, doctree):
    """Sphinx wraps a formula of several lines in ``split``, where TeX allows no label."""
    for formula in doctree.findall(nodes.math_block):
        if r"\tag" in (text := formula.astext()):
            formula[:] = [nodes.Text(rf"\[{text}\]")]
            formula["no-wrap"] = True


def trim_examples(app, doctree):
    """In Markdown a doctest ends with a blank line, which the site need not show."""
    for block in doctree.findall(nodes.literal_block):
        block.rawsource = block.astext().rstrip()
        block[:] = [nodes.Text(block.rawsource)]


def link_pages(app, what, name, thing, options, lines):
    """A docstring names a page by its path, which becomes a link."""
    for at, line in enumerate(lines):
        line = re.sub(r"(docs/[\w/-]+)\.md", r":doc:`/\1`", line)
        if name.startswith(Law.__module__):  # public names are not found from there
            line = re.sub(rf"(?<![`:])`({'|'.join(exactks.__all__)})`", r"`~exactks.\1`", line)
        lines[at] = re.sub(r"docs/reference/laws/(?!\w)", ":doc:`/docs/reference/laws/index`", line)


def hide_constructor(app, what, name, thing, options, signature, returns):
    """Users receive the result classes, whose docstrings so have no Parameters."""
    if what == "class" and "Parameters\n" not in thing.__doc__:
        return "", None
    return None


def own_members(kind):
    """The members that the page of a public class shows. What all laws share has its own page."""
    shared = dir(Law) if issubclass(kind, Law) else ()
    members = {m: getattr(kind, m, None) for m in public_members(kind) if m not in shared}
    return [
        ("method" if callable(thing) else "property", member)
        for member, thing in members.items()
        if callable(thing) or isinstance(thing, property | cached_property)
    ]


def setup(app):
    app.add_directive("command-help", CommandHelp)
    app.connect("doctree-read", keep_formulas_whole)
    app.connect("doctree-read", trim_examples)
    app.connect("autodoc-process-docstring", link_pages)
    app.connect("autodoc-process-signature", hide_constructor, priority=100)
    app.config.autosummary_context = {
        "own_members": {name: own_members(kind) for name, kind in CLASSES.items()},
        "laws": [name for name, kind in CLASSES.items() if issubclass(kind, Law)],
    }
    # Some file systems would take the pages of Table and table for one file.
    app.config.autosummary_filename_map = {
        f"exactks.{name}": f"exactks.{name}-class"
        for name in CLASSES
        if name.lower() in exactks.__all__
    }
    return {"parallel_read_safe": True}
