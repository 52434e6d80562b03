"""Each procedure's line in figures that can be published."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import timedelta
from statistics import median_low

from sqlmodel import col, func, select, text

from engine.network.catalogue import Care
from engine.referrals.terms import PLACED
from engine.runtime.deployment import Work
from engine.store.tables.referrals import HAS_NO_SLOT, Referral

# A smaller count could point to a person, so it is withheld, and so is the wait of so few.
SMALLEST_SHOWN = 5
LATELY_DAYS = 90


@dataclass(frozen=True)
class LineTotals:
    """None stands for a figure that is withheld."""

    name: str
    waiting: int | None
    # In the last `LATELY_DAYS`.
    placed: int | None
    # The median, among those, from the request to the confirmation.
    wait_days: int | None


def line_totals(work: Work) -> list[LineTotals]:
    """By name. There is no grand total, from which a withheld count could be worked out."""
    in_line = select(Referral.procedure, Referral.cbo, func.count()).where(text(HAS_NO_SLOT))
    counts = work.session.exec(in_line.group_by(Referral.procedure, Referral.cbo))
    waiting = Counter({Care(code, cbo): count for code, cbo, count in counts})
    waits = defaultdict(list)
    lately = select(Referral.procedure, Referral.cbo, col(Referral.requested_on), col(Referral.confirmed_at)).where(
        col(Referral.status).in_(PLACED), col(Referral.confirmed_at) > work.now - timedelta(days=LATELY_DAYS)
    )
    for code, cbo, requested_on, confirmed_at in work.session.exec(lately):
        assert confirmed_at
        waits[Care(code, cbo)].append(max((confirmed_at.astimezone(work.settings.zone).date() - requested_on).days, 0))
    totals = [
        LineTotals(
            work.network.catalogue.name(care),
            _unless_small(waiting[care]),
            _unless_small(len(waits[care])),
            median_low(waits[care]) if len(waits[care]) >= SMALLEST_SHOWN else None,
        )
        for care in waiting.keys() | waits.keys()
    ]
    # That somebody awaits a rare procedure is itself a small count.
    return sorted((line for line in totals if line.waiting or line.placed), key=lambda line: line.name)


def _unless_small(count: int) -> int | None:
    return count if count >= SMALLEST_SHOWN else None
