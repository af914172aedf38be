"""Each public function documents all its arguments, and has an example that runs."""

import doctest
import inspect
import re

import pytest

import ogive

FUNCTIONS = [name for name in ogive.__all__ if name.islower()]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_is_described(name):
    function = getattr(ogive, name)
    entries = re.findall(r"^    \*?([\w, ]+): ", inspect.getdoc(function), re.MULTILINE)
    described = {word for entry in entries for word in entry.split(", ")}
    assert described == set(inspect.signature(function).parameters)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(getattr(ogive, name))
    example = doctest.DocTestParser().get_doctest(text, {"ogive": ogive}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
