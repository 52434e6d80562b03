"""Made-up referrals on a real network, written straight to the tables, since walking 40,000 would take minutes.

Who needs what is drawn from December 2022's admissions. The option lists are the real ones, and the answers are chance.
"""

import random
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache
from typing import Any

from sqlalchemy import insert

from engine.network.catalogue import Care
from engine.network.options import Option
from engine.referrals.terms import Outcome, Reason, Status
from engine.runtime.deployment import Work
from engine.services.network.options import option_list
from engine.services.plans.production import produced_lately
from engine.store.tables.capacity import Booking
from engine.store.tables.referrals import Attempt, Referral

_ANSWERS = {Outcome.CONFIRMED: 70, Outcome.REFUSED: 22, Outcome.EXPIRED: 8}
_REASONS = {Reason.NO_SLOTS: 70, Reason.UNAVAILABLE: 12, Reason.PAPERWORK: 8, Reason.NOT_ELIGIBLE: 6, Reason.OTHER: 4}
_MOST_ASKED = 3

Row = dict[str, Any]


def add_referrals(work: Work, owner_id: int, months: list[datetime], each: int) -> None:
    chance, produced = random.Random(1), produced_lately(work, None)
    options = cache(lambda origin, care: option_list(work, origin, care)[:_MOST_ASKED])
    cases: list[Row] = []
    attempts: list[Row] = []
    bookings: list[Row] = []
    for starts in months:
        for need in chance.choices(produced, [row.procedures for row in produced], k=each):
            care, opened = Care.parse(need.care), starts + timedelta(days=chance.uniform(0, 25))
            number = len(cases) + 1
            case = _blank(Referral) | {"id": number, "code": f"B{number}", "owner_id": owner_id, "label": "AB"}
            case |= {"origin": need.residence, "office": need.residence, "procedure": care.code, "cbo": care.cbo}
            case |= {"procedure_name": work.network.catalogue.name(care), "priority": chance.choice((1, 2, 2, 2, 3))}
            case |= {"status": Status.WAITING, "opened_at": opened, "changed_at": opened, "deadline": opened}
            case |= {"requested_on": opened.date(), "line_day": opened.date(), "line_rank": number}
            for attempt in _walk(chance, options(need.residence, care), opened):
                attempts.append(attempt | {"id": len(attempts) + 1, "referral_id": number})
                if attempt["outcome"] == Outcome.CONFIRMED:
                    case["status"] = chance.choices((Status.ATTENDED, Status.CONFIRMED, Status.NO_SHOW), (6, 3, 1))[0]
                    case |= dict.fromkeys(("confirmed_at", "changed_at"), attempt["closed_at"])
                    case |= {"destination_ibge": attempt["ibge"], "destination_cnes": attempt["cnes"]}
                    case["confirmed_attempt_id"] = len(attempts)
                    where = {name: attempt[name] for name in ("ibge", "cnes", "pool")}
                    bookings.append(where | {"referral_id": number, "day": attempt["closed_at"].date()})
            cases.append(case)
    for table, rows in ((Referral, cases), (Attempt, attempts), (Booking, bookings)):
        work.session.connection().execute(insert(table), rows)


def _walk(chance: random.Random, options: list[Option], moment: datetime) -> Iterator[Row]:
    for position, option in enumerate(options):
        (outcome,) = chance.choices(list(_ANSWERS), list(_ANSWERS.values()))
        attempt = _blank(Attempt) | option._asdict() | {"walk": 1, "position": position, "opened_at": moment}
        moment += timedelta(hours=24 if outcome is Outcome.EXPIRED else min(chance.expovariate(1 / 5), 20))
        attempt |= {"outcome": outcome, "deadline": moment, "closed_at": moment}
        if outcome is not Outcome.EXPIRED:
            attempt["answered_by"] = f"Central {chance.choice('AB')} do CNES {option.cnes} (exemplo)"
        if outcome is Outcome.REFUSED:
            (attempt["reason"],) = chance.choices(list(_REASONS), list(_REASONS.values()))
        yield attempt
        if outcome is Outcome.CONFIRMED:
            return


@cache
def _blank(table: type[Referral] | type[Attempt]) -> Row:
    """The optional fields, since every row of one insert must name the same columns."""
    fields = table.model_fields.items()
    return {name: field.get_default(call_default_factory=True) for name, field in fields if not field.is_required()}
