"""What `--out DIR` writes."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from engine.errors import InputError
from engine.services.export.safe_csv import write_rows

# By each file's stem, its headers and its rows.
Tables = dict[str, tuple[Sequence[str], Iterable[Sequence[object]]]]


def write_csv_tables(folder: Path, tables: Tables) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, (headers, rows) in tables.items():
            # The mark at the start makes Excel read the accents.
            with (folder / f"{name}.csv").open("w", encoding="utf-8-sig", newline="") as file:
                write_rows(file, [headers, *rows])
    except OSError as error:
        raise InputError(f"Can't write to {folder}: {error.strerror}. Give --out a folder of your own.") from None
