"""The arguments and options that say how a sample is to be read."""

from typing import Annotated

from typer import Argument, Option

DATA_HELP = "A CSV, text or spreadsheet file, - for standard input, or PAPER:NAME."

Data = Annotated[str, Argument(metavar="DATA", help=DATA_HELP, show_default=False)]
Column = Annotated[
    str | None,
    Option("--column", metavar="C", help="The column of values: a heading, a number, or all."),
]
Event = Annotated[
    str | None,
    Option(
        "--event", metavar="C", help="A column that is 1 for a failure, 0 if censored; or C=VALUE."
    ),
]
Censored = Annotated[
    str | None,
    Option("--censored", metavar="C", help="A column that is 1 if censored, 0 for a failure."),
]
LeftCensored = Annotated[
    str | None,
    Option("--left-censored", metavar="C", help="A column that is 1 if a value is an upper bound."),
]
Lower = Annotated[
    str | None,
    Option("--lower", metavar="C", help="The column of lower ends, for values in intervals."),
]
Upper = Annotated[
    str | None,
    Option("--upper", metavar="C", help="The column of upper ends. An empty end is open."),
]
Entry = Annotated[
    str | None,
    Option("--entry", metavar="C", help="The column of ages at entry, for left truncation."),
]
Weights = Annotated[str | None, Option("--weights", metavar="C", help="The column of counts.")]
Sheet = Annotated[str | None, Option("--sheet", metavar="NAME", help="The sheet of a workbook.")]
Decimal = Annotated[
    str | None, Option("--decimal", metavar="MARK", help="The decimal mark: . or ,")
]
SkipMissing = Annotated[bool, Option("--skip-missing", help="Leave out rows with a missing value.")]
