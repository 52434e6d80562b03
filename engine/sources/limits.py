"""How much a file may hold. Each figure is far above any real file, and docs/importing.md states it."""

MEGABYTE = 1 << 20
GIGABYTE = 1 << 30

FILE_BYTES = 4 * GIGABYTE
EXPANDED_BYTES = 32 * GIGABYTE
# Real tables shrink up to 60 times. Small files are let off, since they can do no harm.
EXPANSION_RATIO = 250
EXPANSION_ALLOWANCE = 32 * MEGABYTE
ARCHIVE_MEMBERS = 2_000
LINE_BYTES = MEGABYTE
# As many as Excel has. A square matrix of the whole country needs 5,571.
COLUMNS = 16_384

# These formats are held in memory whole.
WORKBOOK_BYTES = 100 * MEGABYTE
WORKBOOK_EXPANDED_BYTES = GIGABYTE
WORKBOOK_CELLS = 20_000_000
SIGTAP_EXPANDED_BYTES = 512 * MEGABYTE
GEOJSON_BYTES = 256 * MEGABYTE
TABULATION_CELLS = 20_000_000

TEXT_LENGTH = 500
LARGEST_NUMBER = 1_000_000_000
LONGEST_TRIP_KM = 10_000
STORED_PAIRS = 4_000_000
LISTED_PROBLEMS = 100


def in_words(size: int) -> str:
    return f"{size // GIGABYTE} GB" if size >= GIGABYTE else f"{size // MEGABYTE} MB"


def in_brazil(lat: float, lon: float) -> bool:
    """Its ocean islands included."""
    return -35 <= lat <= 6 and -75 <= lon <= -28
