from datetime import datetime
from zoneinfo import ZoneInfo

BRASILIA = ZoneInfo("America/Sao_Paulo")
# An ordinary working morning.
MONDAY = datetime(2026, 3, 9, 9, tzinfo=BRASILIA)
