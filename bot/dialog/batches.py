"""One message about several cases, to a destination, to a municipality's clerks or to its regulators."""

from bot.dialog.cards.parts import paragraphs
from bot.i18n import Translator, later, translator
from bot.messages import Outgoing, Urgency, send
from engine.network.options import Destination
from engine.referrals.actors import Actor, AtDestination, Origin, Regulation
from engine.referrals.terms import BatchKind, BatchSide
from engine.runtime.deployment import Work
from engine.services.people import audience
from engine.services.queue.batches import BatchView, addressee, view_batch

_CODES_SHOWN = 20
_HEADINGS = {
    BatchKind.PLACED: later("📋 The line moved. Patients placed: {n}"),
    BatchKind.ANSWERED: later("📋 A list was answered. Patients: {n}"),
    BatchKind.REMINDED: later("⏰ A list still awaits its answer. Patients: {n}"),
    BatchKind.EXPIRED: later("⏰ A list went unanswered, and its patients keep their place in the line: {n}"),
    BatchKind.SCHEDULED: later("📅 Visits were set. Patients: {n}"),
    BatchKind.ATTENDANCE: later("📋 Attendance was recorded. Patients: {n}"),
    BatchKind.SLOTS_LOST: later("⚠️ A service withdrew booked slots. Patients back at their place in the line: {n}"),
    BatchKind.ESCALATED: later("🚨 Red cases with no slot await a regulator: {n}"),
}


def announce_batches(work: Work) -> None:
    while work.pending.batches:
        batch_id = work.pending.batches.pop(0)
        batch = view_batch(work, _reader(*addressee(work, batch_id)), batch_id)
        own = {one.chat for one in audience.chats_of(work, batch.actor_id)} if batch.actor_id else set()
        for chat, language in _recipients(work, batch):
            if chat not in own:
                send(work, chat, Outgoing(_text(translator(language), batch)), Urgency.NOTICE)


def _reader(side: BatchSide, place: Destination) -> Actor:
    return (
        AtDestination(place) if side is BatchSide.DESTINATION else Origin() if side is BatchSide.TOWN else Regulation()
    )


def _recipients(work: Work, batch: BatchView) -> list[audience.Recipient]:
    if batch.side is BatchSide.DESTINATION:
        return audience.at_destination(work, batch.place)
    reach = audience.at_origin if batch.side is BatchSide.TOWN else audience.regulating
    # Cases with the same owner, office and regulator have the same audience.
    distinct = {(case.owner_id, case.office, case.regulator_id): case for case, _ in batch.cases}
    return list(dict.fromkeys(recipient for case in distinct.values() for recipient in reach(work, case)))


def _text(tr: Translator, batch: BatchView) -> str:
    codes = ", ".join(case.code for case, _ in batch.cases[:_CODES_SHOWN])
    heading = tr(_HEADINGS[batch.kind], n=tr.number(len(batch.cases)))
    return paragraphs([heading], [codes + ("…" if len(batch.cases) > _CODES_SHOWN else "")], ["/pendentes · /casos"])
