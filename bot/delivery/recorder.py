"""Recording what was sent. Sending doesn't wait for it, so a crash repeats the last few messages and loses none."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime

from bot.capabilities import capabilities_of
from bot.channels.contract import Trouble
from bot.delivery import fallback, reports
from bot.jobs.faults import Faults
from bot.jobs.loops import Loop, wait_for
from engine.messaging import contacts, counts, outbox, states
from engine.messaging.contacts import Route
from engine.messaging.outbox import Owed, State
from engine.runtime.deployment import Deployment, Work
from engine.runtime.storage_faults import storage_fault

# Under load, sends share a commit, and leave the database's one writer free for people's messages.
_GATHER_SECONDS = 0.1
_MOST_AT_ONCE = 500


@dataclass(eq=False)
class Outcome:
    """What became of one outbox row. It is filled in as the tries go."""

    row: Owed
    state: State = State.SENT
    at: datetime = field(default_factory=lambda: datetime.now(UTC))
    # The one with the buttons is last.
    message_ids: list[str] = field(default_factory=list)
    tries: int = 0
    error: str = ""
    trouble: Trouble = Trouble.REFUSED
    template: str = ""
    route: Route | None = None


def record(work: Work, outcome: Outcome, *, follow_up: bool = True) -> bool:
    """Whether it may have queued more messages."""
    row, ids, channel = outcome.row, outcome.message_ids, capabilities_of(outcome.row.chat)
    message_id = ids[-1] if ids and outcome.state is State.SENT else None
    error = "" if message_id else outcome.error
    states.close(work, row.id, outcome.state, outcome.at, message_id, outcome.tries, error, outcome.template)
    if earlier_parts := [part for part in ids if part != message_id]:
        outbox.note_parts(work, row.id, earlier_parts)
    if channel.priced:
        templates, dropped = int(bool(ids and outcome.template)), int(outcome.state is State.DROPPED)
        counts.add(work, channel.name, sent=len(ids), templates=templates, dropped=dropped)
    if not follow_up:
        return False
    if outcome.route:
        contacts.learn(work, row.chat, outcome.route)
    if outcome.state is State.DROPPED:
        fallback.after_drop(work, row)
    elif outcome.state is State.FAILED:
        fallback.after_failure(work, row, outcome.trouble, outcome.template, outcome.at)
    else:
        return channel.receipts and any([reports.apply_early(work, channel, part) for part in ids])  # noqa: C419
    return True


class Recorder:
    """Outcomes are kept until the database takes them, so that a full disk doesn't send everything twice."""

    def __init__(self, deployment: Deployment, faults: Faults, recorded: Callable[[bool], None]) -> None:
        """`recorded` is told, after each write, whether it may have queued messages."""
        self._deployment = deployment
        self._faults = faults
        self._recorded = recorded
        self._waiting: list[Outcome] = []
        self._being_tried: set[Outcome] = set()
        self._wrote = asyncio.Event()
        self._wanted = asyncio.Event()
        self.loop = Loop("delivery-records", self._write_waiting, faults)

    def add(self, outcome: Outcome, *, at_once: bool = False) -> None:
        self._waiting.append(outcome)
        self._being_tried.discard(outcome)
        self.loop.wake()
        if at_once:
            self._wanted.set()

    def note_try(self, outcome: Outcome) -> None:
        """It is still owed, and the admin can see why."""
        self._being_tried.add(outcome)

    def hurry(self, chat: str) -> None:
        """A message has come from the chat, and is not read until the one that it may answer is on record."""
        if any(outcome.row.chat == chat for outcome in self._waiting):
            self._wanted.set()

    async def written(self) -> None:
        """Returns once all that were added so far are in the database."""
        last = self._waiting[-1:]
        while last and last[0] in self._waiting:
            self._wrote.clear()
            await self._wrote.wait()

    async def _write_waiting(self) -> bool:
        self._wanted.clear()
        outcomes = self._waiting[:_MOST_AT_ONCE]
        tries = [(outcome.row.id, outcome.tries, outcome.error) for outcome in self._being_tried]
        self._being_tried.clear()
        if outcomes or tries:
            queued = await asyncio.to_thread(self._write, outcomes, tries)
            del self._waiting[: len(outcomes)]
            self._wrote.set()
            self._recorded(queued)
            if len(self._waiting) < _MOST_AT_ONCE:
                await wait_for(self._wanted, _GATHER_SECONDS)
        return bool(self._waiting)

    def _write(self, outcomes: list[Outcome], tries: list[tuple[int, int, str]]) -> bool:
        try:
            with self._deployment.write() as work:
                for row_id, count, error in tries:
                    states.note_try(work, row_id, count, error)
                return any([record(work, outcome) for outcome in outcomes])  # noqa: C419
        except Exception as error:
            if storage_fault(error):
                raise
            if len(outcomes) > 1:
                return any([self._write([outcome], []) for outcome in outcomes])  # noqa: C419
            self._faults.report("delivery", "Nothing could be done about an undelivered message.", error)
        with self._deployment.write() as work:
            return any(record(work, outcome, follow_up=False) for outcome in outcomes)
