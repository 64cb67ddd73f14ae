"""Each public name documents every parameter, its result and an example."""

import dataclasses
import inspect

import pytest
from numpydoc.docscrape import NumpyDocString

import exactks
import exactks.testing
from exactks._public import public_members


def public():
    """Each public function and class, and each method and property of those classes."""
    for module in (exactks, exactks.testing):
        for name in module.__all__:
            yield name, (thing := getattr(module, name))
            if inspect.isclass(thing):
                for member in public_members(thing):
                    part = getattr(thing, member, None)
                    if callable(part) or isinstance(part, property):
                        yield f"{name}.{member}", part


def gaps(thing):
    """What the docstring of ``thing`` lacks."""
    text = inspect.getdoc(thing) or ""
    if inspect.isclass(thing) and not vars(thing).get("__doc__"):  # an inherited one does not count
        return ["docstring"]
    if not text or text.startswith(f"{getattr(thing, '__name__', '')}("):  # a dataclass's own
        return ["docstring"]
    if isinstance(thing, property):
        return []
    doc, needed = NumpyDocString(text), []
    if not inspect.isclass(thing):
        signature = inspect.signature(thing)
        needed = [*signature.parameters]
        has_result = signature.return_annotation not in (None, "None")
        needed += ["Returns"] * has_result
    elif not issubclass(thing, Exception):
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        needed = [field.name for field in fields] or [*inspect.signature(thing).parameters]
    entries = [*doc["Parameters"], *doc["Attributes"]]
    given = {name.lstrip("\\*") for e in entries if e.desc for name in e.name.split(", ")}
    given |= {"self"} | ({"Returns"} if doc["Returns"] else set())
    return [n for n in needed if n not in given and n[0] != "_"] + ["Examples"] * (
        ">>>" not in "".join(doc["Examples"])
    )


def test_every_public_docstring_is_whole():
    assert {name: lacks for name, thing in public() if (lacks := gaps(thing))} == {}


def planted(x, y) -> int:
    """Add.

    Parameters
    ----------
    x : int
        A number.
    """


@pytest.mark.parametrize(
    ("thing", "lacks"),
    [
        (planted, ["y", "Returns", "Examples"]),
        (dataclasses.make_dataclass("Bare", ["x"]), ["docstring"]),
        (type("Heir", (exactks.Watson,), {}), ["docstring"]),
    ],
)
def test_a_gap_is_seen(thing, lacks):
    assert gaps(thing) == lacks
