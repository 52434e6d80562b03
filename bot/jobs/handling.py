"""Handing stored messages to the dialog. A message is marked done in the transaction that acts on it."""

import asyncio
import logging
import time
from collections.abc import Callable
from datetime import UTC, datetime
from itertools import islice

from bot.delivery.answering import Respond, answer
from bot.i18n import translator
from bot.jobs.intake import translator_for
from bot.limits import RateLimit
from bot.logs import fields
from bot.messages import Incoming, Outgoing, Urgency, send
from bot.metrics import Metrics
from engine.messaging import inbox, outbox
from engine.referrals.terms import Role
from engine.runtime.deployment import Deployment
from engine.runtime.storage_faults import storage_fault
from engine.services.people.audience import chats_with_role

log = logging.getLogger(__name__)

# Messages that wait together share a commit, but not for so long that the first one's reply is held up. Once they
# are late anyway, longer transactions catch up sooner.
_MOST_AT_ONCE = 40
_SHORT_BATCH_SECONDS, _LONG_BATCH_SECONDS = 0.02, 0.15


class _Crashed(Exception):
    def __init__(self, message: inbox.Stored, position: int) -> None:
        self.message = message
        self.position = position


class Handler:
    def __init__(self, deployment: Deployment, respond: Respond, metrics: Metrics, wake: Callable[[], None]) -> None:
        self._deployment = deployment
        self._respond = respond
        self._metrics = metrics
        self._wake = wake
        self._alarms = RateLimit(burst=5, per_minute=0.2)
        # Set when this process has just stored one.
        self.expects_messages = False
        self.has_leftovers = False

    async def step(self) -> bool:
        expected, self.expects_messages = self.expects_messages, False
        handled, more = await asyncio.to_thread(self._handle_waiting, expected)
        if handled:
            self._wake()
        self.has_leftovers = more
        self.expects_messages |= handled and more
        return handled and more

    def _handle_waiting(self, expected: bool) -> tuple[bool, bool]:
        """Whether it handled any, and whether any still wait."""
        if not expected:
            # An idle service leaves the write lock alone.
            with self._deployment.read() as work:
                if not inbox.any_waiting(work):
                    return False, False
        limit = _MOST_AT_ONCE
        while True:
            try:
                return self._handle(limit)
            except _Crashed as crash:
                if crash.position == 0:
                    self._set_aside(crash.message, crash.__cause__)
                    return True, True
                # Those ahead of it were rolled back too. They go again, and then it gets a transaction of its own.
                limit = crash.position

    def _handle(self, limit: int) -> tuple[bool, bool]:
        handled: list[inbox.Stored] = []
        with self._deployment.write() as work:
            began = time.monotonic()
            for message in islice(inbox.ready(work), limit):
                try:
                    work = inbox.after(work, datetime.now(UTC))
                    answer(work, self._respond, Incoming(**outbox.unsealed(work, message.payload)), message.received_at)
                    inbox.finish(work, message.id)
                except Exception as error:
                    if storage_fault(error):
                        raise
                    raise _Crashed(message, len(handled)) from error
                handled.append(message)
                late = (work.now - message.received_at).total_seconds() > _LONG_BATCH_SECONDS
                if time.monotonic() - began > (_LONG_BATCH_SECONDS if late else _SHORT_BATCH_SECONDS):
                    break
            more = inbox.any_waiting(work)
        for message in handled:
            self._metrics.latency.labels("inbox").observe((datetime.now(UTC) - message.received_at).total_seconds())
        return bool(handled), more

    def _set_aside(self, message: inbox.Stored, error: BaseException | None) -> None:
        with self._deployment.write() as work:
            if not inbox.finish(work, message.id, set_aside=True):
                return
            tr = translator_for(work, message.payload.get("sender", message.chat))
            apology = tr(
                "Sorry, something went wrong on my side and your last message had no effect. Please try again."
            )
            send(work, message.chat, Outgoing(apology), Urgency.REPLY)
            if self._alarms.allow("admins"):
                for admin in chats_with_role(work, Role.ADMIN):
                    tr = translator(admin.language)
                    line = tr("⚠️ Message {id} caused an error and was set aside. See the server's log.", id=message.id)
                    send(work, admin.chat, Outgoing(line))
        self._metrics.failures.labels("handler").inc()
        log.error("A message crashed its handler and was set aside.", exc_info=error, extra=fields(inbox_id=message.id))
