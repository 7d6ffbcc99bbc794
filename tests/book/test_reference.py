"""The reference lists every public name, and each has an example and a readable signature."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import tamlib as tam
from tamlib import explorers, figures

REFERENCE = (Path(__file__).parents[2] / "book/reference.md").read_text(encoding="utf-8")
PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (tam, figures, explorers)
    for name in module.__all__
    if callable(getattr(module, name))
}


def listed():
    """Each entry's full name, with the members that it shows."""
    entries = re.findall(r"\.\. (currentmodule|auto\w+):: ([\w.]+)(?:\n +:members: (.*))?", REFERENCE)
    for directive, name, members in entries:
        if directive == "currentmodule":
            module = name
        else:
            yield f"{module}.{name}", re.findall(r"\w+", members)


def test_the_reference_lists_every_public_name_once():
    assert sorted(name for name, _ in listed()) == sorted(PUBLIC)


def test_every_public_name_has_an_example():
    parser = doctest.DocTestParser()
    assert [name for name, thing in PUBLIC.items() if not parser.get_examples(thing.__doc__ or "")] == []


def test_every_listed_method_appears_in_an_example():
    missing = [
        f"{name}.{member}"
        for name, members in listed()
        for member in members
        if not re.search(
            rf"(>>>|\.\.\.) .*\.{member}\b", f"{PUBLIC[name].__doc__}{getattr(PUBLIC[name], member).__doc__}"
        )
    ]
    assert missing == []


@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)])
def test_no_default_is_a_private_name(name):
    signature = inspect.getsource(PUBLIC[name]).split('"""')[0]
    assert not re.search(r"= ?_\w+", signature)
