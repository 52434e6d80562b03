"""The way in for every channel: limits, masking, and the inbox."""

import asyncio
from collections.abc import Callable
from enum import StrEnum

from bot.capabilities import capabilities_of
from bot.i18n import Translator, translator
from bot.jobs.loops import GroupCommit
from bot.limits import RateLimit
from bot.messages import Incoming, Outgoing, Urgency, send
from bot.metrics import Metrics
from engine.messaging import inbox, outbox
from engine.runtime.deployment import Deployment, Work
from engine.services.people.staff import staff_at


class Receipt(StrEnum):
    STORED = "stored"
    DUPLICATE = "duplicate"
    # Over the sender's limit, and dropped.
    TOO_FAST = "too-fast"


def translator_for(work: Work, chat: str) -> Translator:
    staff = staff_at(work, chat)
    return translator(staff.language if staff else work.settings.language)


def _sealed_unless_staff(work: Work, arrival: inbox.Arrival) -> inbox.Arrival:
    """Patients write from their phones, and may give a name or a number."""
    if not capabilities_of(arrival.chat).by_phone or staff_at(work, arrival.chat):
        return arrival
    in_clear = {name: arrival.payload[name] for name in ("kind", "reply_to")}
    return arrival._replace(payload=in_clear | outbox.sealed(work, arrival.payload))


class Intake:
    def __init__(self, deployment: Deployment, metrics: Metrics, wake: Callable[[], None]) -> None:
        self._deployment = deployment
        self._metrics = metrics
        self._wake = wake
        self._messages = RateLimit(burst=150, per_minute=180)
        self._invitations = RateLimit(burst=25, per_minute=2)
        self._warnings = RateLimit(burst=1, per_minute=1)
        self._store = GroupCommit(self._write)

    async def receive(self, event_id: str, incoming: Incoming) -> Receipt:
        receipt = await self._admit(event_id, incoming)
        self._metrics.received.labels(incoming.chat.partition(":")[0], receipt).inc()
        if receipt is Receipt.TOO_FAST and self._warnings.allow(incoming.sender):
            await asyncio.to_thread(self._warn, incoming)
        self._wake()
        return receipt

    async def _admit(self, event_id: str, incoming: Incoming) -> Receipt:
        if not self._messages.allow(incoming.sender):
            return Receipt.TOO_FAST
        incoming = incoming.for_storage()
        if incoming.invitation_hash and not self._invitations.allow(incoming.sender):
            return Receipt.TOO_FAST
        is_new = False
        try:
            is_new = await self._store.submit(inbox.Arrival(event_id, incoming.chat, vars(incoming)))
        finally:
            # Redeliveries are the channel's doing, and must not use up the person's allowance.
            if not is_new:
                self._messages.refund(incoming.sender)
                if incoming.invitation_hash:
                    self._invitations.refund(incoming.sender)
        return Receipt.STORED if is_new else Receipt.DUPLICATE

    def _write(self, arrivals: list[inbox.Arrival]) -> list[bool]:
        with self._deployment.write() as work:
            return inbox.store(work, [_sealed_unless_staff(work, arrival) for arrival in arrivals])

    def _warn(self, incoming: Incoming) -> None:
        with self._deployment.write() as work:
            tr = translator_for(work, incoming.sender)
            text = tr("Too many messages at once, so I did not read the last ones. Wait a minute and send them again.")
            send(work, incoming.chat, Outgoing(text), Urgency.REPLY)
