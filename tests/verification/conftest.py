import json

import pytest

from ogive.derivations.papers import loading

EXPONENTIATED = """
[distributions.ee]
cdf = "(1 - exp(-lambda*x))^alpha"
parameters = { alpha = "(0, inf)", lambda = "(0, inf)" }
"""


@pytest.fixture
def paper_of():
    """A paper of one claim, about the exponentiated exponential unless `head` says otherwise."""

    def make(states, head=EXPONENTIATED, keys="", **where):
        domains = ", ".join(f"{name} = {json.dumps(text)}" for name, text in where.items())
        claim = f'[[claims]]\nid = "1"\nstates = {json.dumps(states)}\nwhere = {{ {domains} }}'
        return loading.loads(f"{head}\n{claim}\n{keys}")

    return make


@pytest.fixture
def claim_of(paper_of):
    return lambda *args, **keys: paper_of(*args, **keys).claims[0]
