import pytest

from ogive.derivations.documents.equations.rows import rows_of
from ogive.derivations.documents.equations.statements import statements_of
from ogive.derivations.documents.sources.markup import read_markdown


def outline(text):
    found = (each for row in rows_of(read_markdown(text, "")) for each in statements_of(row))
    return [
        " = ".join(
            " | ".join(" if ".join(filter(None, (p.value, p.condition))) for p in side)
            for side in each.sides
        )
        + "".join(f" [{condition}]" for condition in each.conditions)
        for each in found
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"$$a &= b \\ &= c \\ d &= e$$", ["a = b = c", "d = e"]),
        (r"$$a = b \\ + c, \quad x > 0.$$", [r"a = b \\ + c [x > 0]"]),
        (r"$$a = b \quad \text{and} \quad c = d$$", ["a = b", "c = d"]),
        (r"$$a = b, \; r = 1, 2, \ldots$$", [r"a = b [r = 1, 2, \dots]"]),
        ("$$a = b$$\n\n$$\\times c$$", [r"a = b \\ \times c"]),
        (r"$$a = b \\ -\log L = c$$", ["a = b", r"-\log L = c"]),
        (r"$$\boxed{a = b}$$", ["a = b"]),
        (r"$$a = b, x < 0 \\ = c, x \ge 0$$", [r"a = b if x < 0 | c if x \ge 0"]),
        (r"$$m = b \text{ if } c > 1 \text{, otherwise } 0$$", ["m = b if c > 1 | 0 if otherwise"]),
        (
            r"$$a = \begin{cases} b & x < 1 \\ c & \text{otherwise} \end{cases}$$",
            ["a = b if x < 1 | c if otherwise"],
        ),
    ],
)
def test_displays_are_split_into_statements(text, expected):
    assert outline(text) == expected
