"""What all figures share: Matplotlib, the look of a curve, labels and keys."""

import textwrap
from pathlib import Path
from typing import Any

from ogive.derivations.errors import OgiveError
from ogive.derivations.papers.definitions import Definition
from ogive.inference.data.samples import Sample

try:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ImportError:
    raise OgiveError("plots need Matplotlib: pip install 'ogive[plot]'") from None

DATA, FILL = "0.25", "0.87"
# Okabe and Ito's colours come first. Dashes and markers tell the curves apart in grey too.
_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"),
    *("#7b2fbe", "#8c510a", "#8f9900", "#e6007e", "#00535c", "#808080", "#a50f15"),
    *("#33cc33", "#1a1aff", "#ff8c78", "#00c2b8", "#b39ddb", "#3d5a00"),
)
_DASHES = ("-", "--", "-.", ":", (0, (7, 2)), (0, (4, 1, 1, 1, 1, 1)), (0, (6, 1, 2, 1)))
_MARKERS = (*"os^Dvx*+<>Pp1dX2h34", (6, 2, 0))
_ROOMY_KEY = 10


def style(index: int, count: int) -> dict[str, Any]:
    """The look of one of `count` curves. The first is drawn on top."""
    colour, dashes = _COLOURS[index % len(_COLOURS)], _DASHES[index % len(_DASHES)]
    if count == 1:
        return {"color": colour, "linestyle": dashes, "linewidth": 1.7}
    return {
        "color": colour,
        "linestyle": dashes,
        "linewidth": 1.4 if count <= _ROOMY_KEY else 1.0,
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 5.5,
        "markerfacecolor": "white",
        "zorder": 2.4 - 0.4 * index / count,
    }


def label(axes: Axes, title: str, across: str, up: str) -> None:
    axes.set_xlabel(across, parse_math=False)
    axes.set_ylabel(up)
    axes.set_title(title, fontsize=11, loc="left")
    axes.spines[["top", "right"]].set_visible(False)
    axes.locator_params(nbins=5)


def key(axes: Axes, sample: Sample, remark: str = "") -> None:
    censored = f", {sample.censored:.12g} censored" if sample.censored else ""
    title = f"{short(Path(sample.name).name)}\nn = {sample.size:.12g}{censored}"
    title += f"\n{remark}" if remark else ""
    axes.axis("off")
    lines = axes.get_lines()
    labels = [str(line.get_label()) for line in lines]
    is_crowded = len(lines) > _ROOMY_KEY
    legend = axes.legend(
        lines,
        labels,
        loc="center",
        frameon=False,
        title=title,
        handlelength=4,
        fontsize=7.5 if is_crowded else 9,
        labelspacing=0.2 if is_crowded else 0.5,
    )
    for text in (legend.get_title(), *legend.get_texts()):
        text.set_parse_math(False)  # a dollar sign in a file's name is a dollar sign


def short(text: str, width: int = 36) -> str:
    return textwrap.fill(text, width, max_lines=2, placeholder="...")


def caption(figure: Figure, definition: Definition) -> None:
    """The family's name above its shapes, and the key below."""
    figure.suptitle(short(definition.title or definition.text, 100), parse_math=False)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside lower center", ncols=2, frameon=False, handlelength=4
    )
