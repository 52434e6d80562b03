"""What must hold after the fault run: the database, against what people did and what their chats show."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from sqlmodel import col, select

from bot.channels.telegram.addresses import chat_id_of
from engine.referrals.terms import Happened, Outcome, Status
from engine.runtime.deployment import Work
from engine.store.tables.capacity import Booking, Pool
from engine.store.tables.messages import InboxRow, OutboxRow
from engine.store.tables.referrals import Attempt, Event, Referral
from engine.store.tables.reports import EmailRow
from tests.support.bot_api import BotApi
from tests.support.cloud_api import CloudApi
from tests.support.storm import whatsapp_audit
from tests.support.storm.people import SUBSCRIBERS, Staff
from tests.support.storm.weather import Weather


def audit(work: Work, api: BotApi | CloudApi, staff: Staff, weather: Weather) -> list[str]:
    return [
        *_cases(work, staff),
        *_answers(work, staff),
        *_slots(work),
        *(whatsapp_audit.updates(work, api) if isinstance(api, CloudApi) else _updates(work, weather)),
        *(whatsapp_audit.messages(work, api) if isinstance(api, CloudApi) else _messages(work, api)),
        *_emails(work, weather),
        *(f"abuse of the API: {abuse}" for abuse in api.abuses),
    ]


def tallies(work: Work, api: BotApi | CloudApi, weather: Weather) -> dict[str, int]:
    arrived = col(OutboxRow.state).in_(("sent", "delivered", "read"))
    recorded = set(work.session.exec(select(OutboxRow.chat, OutboxRow.message_id).where(arrived)))
    shown = len(api.messages) if isinstance(api, CloudApi) else sum(len(chat.by_id) for chat in api.chats.values())
    outcomes = Counter(work.session.exec(select(Attempt.outcome)))
    return {
        **Counter(f"cases {status}" for status in work.session.exec(select(Referral.status))),
        **{f"requests {outcome}": count for outcome, count in outcomes.items()},
        "updates": len(weather.update_ids),
        "messages": len(recorded),
        "messages repeated": shown - len(recorded),
        "emails repeated": weather.emails.total() - len(+weather.emails),
    }


def _cases(work: Work, staff: Staff) -> Iterator[str]:
    cases = work.session.exec(select(Referral.label, Referral.status)).all()
    opened = Counter(label for label, _ in cases)
    yield from (f"{label} was opened {opened[label]} times" for label in staff.labels if opened[label] != 1)
    at_rest = (Status.CONFIRMED, Status.WAITING, Status.ESCALATED)
    yield from (f"{label} is stuck, {status}" for label, status in cases if status not in at_rest)


def _answers(work: Work, staff: Staff) -> Iterator[str]:
    closings = Counter(work.session.exec(select(Event.attempt_id).where(Event.kind == Happened.ANSWERED)))
    attempts = {attempt.id: attempt for attempt in work.session.exec(select(Attempt))}
    for number in sorted({*staff.answers, *staff.ignored} - set(attempts)):
        yield f"request {number} was sent, and is not on record"
    for number, attempt in attempts.items():
        allowed: set[tuple[str | None, str]] = {*staff.answers.get(number, ())}
        allowed = allowed or {(None, Outcome.EXPIRED if number in staff.ignored else Outcome.FULL)}
        if (attempt.answered_by, attempt.outcome) not in allowed:
            yield f"request {number} ended {attempt.outcome} by {attempt.answered_by}, but people said {allowed}"
        if closings[number] != 1:
            yield f"request {number} was closed {closings[number]} times"


def _slots(work: Work) -> Iterator[str]:
    bookings = work.session.exec(select(Booking)).all()
    slots = dict(work.session.exec(select(Pool.ibge, Pool.slots)).all())
    for (ibge, _), taken in Counter((booking.ibge, booking.day.month) for booking in bookings).items():
        if taken > (slots[ibge] or 0):
            yield f"{ibge} has {taken} bookings for {slots[ibge]} slots"
    confirmed = select(Referral.id, Referral.destination_ibge).where(Referral.status == Status.CONFIRMED)
    if sorted((booking.referral_id, booking.ibge) for booking in bookings) != sorted(
        map(tuple, work.session.exec(confirmed))
    ):
        yield "the bookings are not exactly those of the confirmed cases"


def _updates(work: Work, weather: Weather) -> Iterator[str]:
    rows = work.session.exec(select(InboxRow.event_id, InboxRow.done_at, InboxRow.set_aside)).all()
    handled = Counter(int(event.rpartition(":")[2]) for event, done_at, set_aside in rows if done_at and not set_aside)
    yield from (f"update {n} was handled {handled[n]} times" for n in sorted(weather.update_ids) if handled[n] != 1)


def _messages(work: Work, api: BotApi) -> Iterator[str]:
    """Each owed message is in its chat, and each card shows its last version."""
    versions = defaultdict(list)
    for row in work.session.exec(select(OutboxRow).where(OutboxRow.state != "skipped").order_by(col(OutboxRow.id))):
        versions[row.chat, row.message_id].append(row)
    for (chat, message_id), rows in versions.items():
        shown = api.chats[chat_id_of(chat)].by_id.get(int(message_id or 0))
        if shown is None:
            yield from (f"message {row.id} was never delivered" for row in rows)
        elif shown.text != rows[-1].payload["text"].strip() or bool(shown.file) != bool(
            rows[-1].payload["authorization"]
        ):
            yield f"message {rows[-1].id} is not what its chat shows"


def _emails(work: Work, weather: Weather) -> Iterator[str]:
    yield from (f"{address} got no report" for address in SUBSCRIBERS if not weather.emails[address])
    if (queued := len(work.session.exec(select(EmailRow.id)).all())) != len(SUBSCRIBERS):
        yield f"{queued} emails were queued for {len(SUBSCRIBERS)} subscribers"
