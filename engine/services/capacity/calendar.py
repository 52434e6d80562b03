"""The days that bound what can be given out."""

from datetime import date, timedelta

from dateutil.relativedelta import relativedelta

from engine.referrals.hours import WorkingHours
from engine.referrals.periods import Period
from engine.runtime.deployment import Work

FURTHEST = timedelta(days=731)
QUOTA_RELEASED_WORKING_DAYS_BEFORE = 5
LAST_CALL_WORKING_DAYS_BEFORE = 5


def working_hours(work: Work) -> WorkingHours:
    settings = work.settings
    return WorkingHours(settings.zone, settings.work_starts, settings.work_ends, settings.work_days, settings.holidays)


def last_open_day(work: Work) -> date:
    """Slots can be taken up to this day."""
    return work.today + relativedelta(months=work.settings.months_ahead, day=31)


def first_day_with_notice(work: Work) -> date:
    """A dated slot leaves time to tell the patient and to travel."""
    return working_hours(work).working_day(work.today, 1)


def first_day_under_quota(work: Work) -> date:
    """The quota of a slot before this day, or of a period that is over before it, has gone to the whole line."""
    return working_hours(work).working_day(work.today, QUOTA_RELEASED_WORKING_DAYS_BEFORE) + timedelta(days=1)


def last_call_for(work: Work, month: Period) -> date:
    """From this day the month's slots are shared out, whoever has yet to publish."""
    return working_hours(work).working_day(month.starts, -LAST_CALL_WORKING_DAYS_BEFORE)
