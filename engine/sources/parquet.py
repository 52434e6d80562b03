"""Parquet, in which the national matrix of distances is published. Its reader is an optional extra."""

from collections.abc import Iterator, Sequence
from typing import Any

from engine.errors import Phrase
from engine.sources.files import Source
from engine.sources.sheets import Rows, Sheet

SIGNATURE = b"PAR1"
_ROWS_AT_A_TIME = 20_000


class ParquetSheet(Sheet):
    format = "parquet"
    usual_decimal_mark = "."

    def __init__(self, source: Source) -> None:
        self._source = source

    def rows(self) -> Rows:
        number = 0
        for names, columns in self._batches():
            if not number:
                number = 1
                yield number, list(names)
            for number, row in enumerate(zip(*columns, strict=True), number + 1):  # noqa: B020
                yield number, list(row)
            self._source.check_expansion(number * len(names), self._source.size)

    def _batches(self) -> Iterator[tuple[Sequence[str], list[list[str]]]]:
        try:
            from arro3.core import DataType
            from arro3.io import read_parquet
        except ImportError:
            missing = Phrase("It is a Parquet file, whose reader is not installed. Save the table as CSV.")
            raise self._source.problems.fatal(missing.hint("Or run `pip install 'encaminha[parquet]'`.")) from None
        try:
            with self._source.path.open("rb") as file:
                for batch in read_parquet(file, batch_size=_ROWS_AT_A_TIME):
                    yield batch.column_names, [_texts(column.cast(DataType.string())) for column in batch.columns]
        # The library raises plain `Exception` for whatever it can't read.
        except Exception:
            message = Phrase("This Parquet file is damaged, zipped, or no plain table. Download or unpack it again.")
            raise self._source.problems.fatal(message) from None


def _texts(column: Any) -> list[str]:
    texts: list[str] = column.to_pylist()
    return [text or "" for text in texts] if column.null_count else texts
