"""Parquet, in which the national matrix of distances is published. Its reader is an optional extra."""

from collections.abc import Iterator, Sequence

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
            from pyarrow import ArrowException
            from pyarrow.parquet import ParquetFile
        except ImportError:
            missing = Phrase("It is a Parquet file, whose reader is not installed. Save the table as CSV.")
            raise self._source.problems.fatal(missing.hint("Or run `pip install 'encaminha[parquet]'`.")) from None
        try:
            with self._source.path.open("rb") as file:
                for batch in ParquetFile(file).iter_batches(_ROWS_AT_A_TIME, use_threads=False):
                    yield (
                        batch.schema.names,
                        [column.cast("string").fill_null("").to_pylist() for column in batch.columns],
                    )
        except (ArrowException, OSError, ValueError):
            message = Phrase("This Parquet file is damaged, zipped, or no plain table. Download or unpack it again.")
            raise self._source.problems.fatal(message) from None
