"""What commands share: the deployment, and how results and progress are shown."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from config.settings import load_settings

if TYPE_CHECKING:
    from engine.runtime.deployment import Deployment

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]


@contextmanager
def open_deployment() -> Iterator["Deployment"]:
    from engine.runtime.deployment import Deployment
    from engine.runtime.storage_faults import explaining_faults

    with closing(Deployment.open(load_settings())) as deployment, explaining_faults():
        yield deployment


def print_json(document: object) -> None:
    print(json.dumps(document, ensure_ascii=sys.stdout.encoding.lower() != "utf-8", allow_nan=False, default=str))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """Numbers go to the right. Text is never read as Rich's markup."""
    rows = list(rows)
    table = Table(title=Text(title) if title else None, title_justify="left", box=box.SIMPLE_HEAD)
    for position, header in enumerate(headers):
        numeric = any(isinstance(row[position], int | float) for row in rows)
        table.add_column(Text(header), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(_cell(value)) for value in row))
    console = Console()
    # A pipe has no width, and folded rows would defeat grep.
    (console if console.is_terminal else Console(width=400)).print(table)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.1f}"
    return "" if value is None else str(value)


def progress_bars() -> Progress:
    """Rich's progress display, on standard error and only on a terminal."""
    console = Console(stderr=True)
    return Progress(console=console, transient=True, disable=not console.is_terminal)
