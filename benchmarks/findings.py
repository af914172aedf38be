"""Write docs/findings.md: what `ogive verify` finds in the bundled papers.

python benchmarks/findings.py
"""

from pathlib import Path

import ogive
from ogive.derivations.files import write_generated
from ogive.reports import markdown

INTRODUCTION = """# Findings in the bundled papers

`python benchmarks/findings.py` writes this page from a run of `ogive verify`.

The formulas and tables were read by a language model from machine-extracted text, not from the
printed pages. Extraction loses signs, exponents and whole factors, and the text of PEETE is badly
damaged. A finding is about a formula as it stands in [the paper's file](../derivations/papers),
where `reading` records each doubt: compare it with the printed page before laying it at an
author's door. [verdicts.md](verdicts.md) says what a verdict does and does not show."""


def main() -> None:
    papers = ogive.verify().papers
    blocks = [block for paper in papers for block in markdown.paper_blocks(paper, evidence=False)]
    text = "\n\n".join([f"{markdown.BANNER}\n{INTRODUCTION}", markdown.overview(papers), *blocks])
    write_generated(Path(__file__).parents[1] / "docs" / "findings.md", f"{text}\n")


if __name__ == "__main__":
    main()
