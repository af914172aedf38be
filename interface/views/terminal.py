"""Writing to the terminal: results to standard output, and all else to standard error."""

import json
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.text import Text

MAX_WIDTH = 110


def console(*, stderr: bool = False) -> Console:
    """Users' text is never read as markup or emoji codes."""
    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    made.width = min(made.width, MAX_WIDTH)
    return made


def plain(text: str) -> str:
    """One line, without the control characters that could steer a terminal."""
    return "".join(char if char.isprintable() else "?" for char in " ".join(text.split()))


def say(text: str = "", style: str = "", *, indent: int = 0, label: str = "") -> None:
    """A paragraph, wrapped under its label."""
    out = console()
    margin = " " * (indent + len(label))
    width = max(out.width - len(margin), 20)
    first, *rest = textwrap.wrap(plain(text), width, break_on_hyphens=False) or [""]
    line = Text.assemble(" " * indent, (label, "dim"), (f"\n{margin}".join([first, *rest]), style))
    out.print(line, soft_wrap=True)


def complain(kind: str, message: str) -> None:
    lines = ("".join(c if c.isprintable() else "?" for c in line) for line in message.split("\n"))
    label = f"{kind}: ", "bold red" if kind == "error" else "bold yellow"
    console(stderr=True).print(Text.assemble(label, "\n".join(lines)), soft_wrap=True)


def emit_json(value: Any) -> None:
    sys.stdout.write(json.dumps(value, indent=2, allow_nan=False) + "\n")


@contextmanager
def progress() -> Iterator[Callable[[str, int, int | None], None]]:
    """A bar for (stage, done, total), which leaves no trace and is not drawn into a pipe."""
    out = console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
    )
    bar = Progress(
        *columns, console=out, transient=True, redirect_stdout=False, disable=not out.is_terminal
    )
    task = bar.add_task("")

    def update(stage: str, done: int, total: int | None) -> None:
        bar.update(task, description=plain(stage), completed=done, total=total)
        if bar.disable:
            return
        if done == total:
            bar.stop()
        else:
            bar.start()

    try:
        yield update
    finally:
        if not bar.disable:
            bar.stop()
