"""Seeded points of a distribution's domain, at which the compiler asks which form will do."""

import random
from dataclasses import replace
from functools import lru_cache

from ogive.derivations.papers.definitions import Definition
from ogive.verification.definitions.validity import about
from ogive.verification.sampling.draws import SPREAD, Style
from ogive.verification.sampling.points import Point, Recipe, Sampler

_TAME = (Style.MODERATE, Style.SMALL, Style.BIG, Style.MODERATE)
_WILD = 20


@lru_cache(maxsize=16)
def trial_points(definition: Definition, *, wild: bool) -> list[Point]:
    """Values of the parameters and variables: a few tame ones, and then any `wild` ones."""
    claim = replace(about(definition, observed=True), observed=frozenset())
    generator, sampler = random.Random(0), Sampler(claim, 0)
    recipes = [Recipe(style) for style in _TAME]
    for _ in range(_WILD * wild):
        recipes.append(Recipe(styles={v.name: generator.choice(SPREAD) for v in claim.variables}))
    return list(filter(None, map(sampler.draw, recipes)))
