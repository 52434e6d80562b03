"""One channel's lanes, and how they are filled from the outbox. A chat's backlog stays in the database."""

from dataclasses import dataclass, field

from bot.channels.contract import Channel
from bot.delivery.lane import HEAD, Lane, Parcel, Queue
from bot.messages import Outgoing
from engine.messaging import outbox, queues
from engine.messaging.outbox import Owed
from engine.runtime.deployment import Work
from engine.runtime.storage_faults import storage_fault

_QUEUES_READ_AT_ONCE = 200

# An urgency and a chat. The most urgent sorts first.
_Key = tuple[int, str]


@dataclass
class Reading:
    up_to: int
    # The queues that have new rows, each with the id below the first of them.
    grown: dict[_Key, int] = field(default_factory=dict)
    heads: dict[_Key, list[tuple[Owed, Parcel | Exception]]] = field(default_factory=dict)


class Lanes:
    """`read` runs in a thread and changes nothing. The other methods belong to the event loop."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._lanes: dict[str, Lane] = {}
        self._seen_up_to = 0
        self.running_low: set[_Key] = set()

    def read(self, work: Work, up_to: int, running_low: list[_Key]) -> Reading:
        reading, in_order = Reading(up_to), self._channel.is_read_from_outbox
        if up_to > self._seen_up_to:
            prefix = self._channel.capabilities.prefix
            for chat, urgency, first in queues.grown(work, prefix, after=self._seen_up_to, up_to=up_to):
                key = (0 if in_order else urgency, chat)
                reading.grown[key] = min(first - 1, reading.grown.get(key, first))
        for key in sorted({*running_low, *reading.grown}):
            queue, (urgency, chat) = self._queue(key), key
            if len(reading.heads) < _QUEUES_READ_AT_ONCE and (queue is None or queue.runs_low):
                after = queue.read_up_to if queue and queue.more else reading.grown.get(key, up_to)
                rows = queues.head(work, chat, None if in_order else urgency, after=after, up_to=up_to, limit=HEAD)
                reading.heads[key] = [(row, self._parcel(work, row)) for row in rows]
        return reading

    def take(self, reading: Reading) -> tuple[list[Lane], list[tuple[Owed, Exception]]]:
        """The lanes that were filled, and the rows that could not be read."""
        self._seen_up_to = max(self._seen_up_to, reading.up_to)
        for (urgency, chat), after in reading.grown.items():
            queue = self._lanes.setdefault(chat, Lane(chat)).queues.setdefault(urgency, Queue(after))
            if not queue.more:
                queue.read_up_to, queue.more = after, True
        unreadable = []
        for (urgency, chat), rows in reading.heads.items():
            queue = self._lanes[chat].queues[urgency]
            queue.read_up_to, queue.more = rows[-1][0].id if rows else reading.up_to, len(rows) == HEAD
            queue.parcels.extend(parcel for _, parcel in rows if isinstance(parcel, Parcel))
            unreadable += [(row, error) for row, error in rows if isinstance(error, Exception)]
        self.running_low -= reading.heads.keys()
        touched = [self._lanes[chat] for chat in {chat: None for _, chat in sorted({*reading.grown, *reading.heads})}]
        for lane in touched:
            self.tidy(lane)
        return touched, unreadable

    def tidy(self, lane: Lane) -> bool:
        """Call when a lane has changed. Whether it needs filling."""
        low = {(urgency, lane.chat) for urgency, queue in lane.queues.items() if queue.more and queue.runs_low}
        self.running_low |= low
        if not lane.is_running and not any(queue.more or queue.parcels for queue in lane.queues.values()):
            self._lanes.pop(lane.chat, None)
        return bool(low)

    def _queue(self, key: _Key) -> Queue | None:
        lane = self._lanes.get(key[1])
        return lane.queues.get(key[0]) if lane else None

    def _parcel(self, work: Work, row: Owed) -> Parcel | Exception:
        try:
            message = Outgoing.load(work, row.payload)
        except Exception as error:
            if storage_fault(error):
                raise
            return error
        is_edit = row.card and not message.fresh and self._channel.capabilities.edits
        return Parcel(row, message, outbox.card_shown(work, row.chat, row.card) if is_edit else None)
