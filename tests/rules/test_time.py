from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import pytest

from engine.referrals.hours import WorkingHours
from engine.referrals.periods import Period, booking_days

ZONE = ZoneInfo("America/Manaus")
HOURS = WorkingHours(ZONE, time(8), time(17), frozenset(range(5)), frozenset({date(2026, 3, 12)}))


def local(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZONE)


@pytest.mark.parametrize(
    ("start", "minutes", "end"),
    [
        ("2026-03-09 09:00", 120, "2026-03-09 11:00"),
        ("2026-03-09 16:00", 120, "2026-03-10 09:00"),
        ("2026-03-09 23:30", 540, "2026-03-10 17:00"),
        ("2026-03-13 16:30", 60, "2026-03-16 08:30"),
        ("2026-03-11 16:30", 60, "2026-03-13 08:30"),
        ("2026-04-02 16:30", 60, "2026-04-06 08:30"),
        ("2026-12-24 16:30", 60, "2026-12-28 08:30"),
    ],
    ids=["same day", "overnight", "after hours", "weekend", "local holiday", "Good Friday", "Christmas"],
)
def test_deadlines_count_working_hours(start, minutes, end):
    assert HOURS.after(local(start), minutes) == local(end)


def test_the_reminder_of_a_monday_visit_comes_on_friday():
    assert HOURS.morning(date(2026, 3, 16), -1) == local("2026-03-13 08:00")


def test_a_treatment_takes_one_day_in_each_period():
    assert booking_days(date(2026, 12, 31), 3, weekly=False) == [date(2026, 12, 31), date(2027, 1, 1), date(2027, 2, 1)]
    assert booking_days(date(2026, 3, 15), 2, weekly=True) == [date(2026, 3, 15), date(2026, 3, 16)]
    assert Period.holding(date(2026, 3, 15), weekly=True).starts == date(2026, 3, 9)
