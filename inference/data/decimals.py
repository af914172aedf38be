"""Whether a table's decimal mark is a point or a comma."""

from ogive.inference.data import cells
from ogive.inference.data.layouts import Entry, Layout


def decimal_mark(layout: Layout, entries: list[Entry]) -> str:
    texts = [(k, cells.bound(str(cell))[1]) for k, cell in entries]
    with_commas = [each for each in texts if "," in each[1]]
    if not with_commas and layout.grid.separator != ";":
        return "."
    only_with = {
        mark: sum(
            cells.number(c, mark) is not None and cells.number(c, other) is None for _, c in texts
        )
        for mark, other in (".,", ",.")
    }
    if with_commas and layout.grid.open_commas and not only_with["."]:
        is_named = bool(layout.headings) and not all(c[-2:] in (",0", ",1") for _, c in with_commas)
        if not (is_named or layout.width > 1):
            raise layout.error(
                f"the comma in {layout.listed(with_commas[:1])} is ambiguous: --decimal , makes "
                "it a decimal mark, --decimal . a mark of thousands, and --column 1 ends a "
                "column"
            )
    if any(only_with.values()):
        return max(only_with, key=only_with.__getitem__)
    if doubtful := [(k, c) for k, c in texts if cells.number(c, ".") != cells.number(c, ",")]:
        advice = "say which is the decimal mark, with --decimal . or --decimal ,"
        raise layout.error(f"{layout.listed(doubtful[:1])} is ambiguous; {advice}")
    return "."
