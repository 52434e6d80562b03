"""Getting one message into its chat, whatever the channel answers."""

import asyncio
import time
from dataclasses import replace
from datetime import UTC, datetime

from bot.channels.contract import Channel, ChannelError, Letter, Trouble, backoff
from bot.channels.layout import numbered
from bot.delivery.lane import Lane
from bot.delivery.pacing import Pacer
from bot.delivery.recorder import Outcome, Recorder
from bot.jobs.faults import Faults
from bot.metrics import Metrics

# Tries count only while the channel answers other requests, so an outage, however long, costs no message.
MOST_UNANSWERED = 5
MOST_FAILED = 100
_WORTH_ANOTHER_TRY = (Trouble.DOWN, Trouble.UNANSWERED, Trouble.PASSING)


class Courier:
    def __init__(self, channel: Channel, recorder: Recorder, metrics: Metrics, faults: Faults) -> None:
        self.channel = channel
        self.pacer = Pacer(channel)
        self._name = channel.capabilities.name
        self._recorder = recorder
        self._metrics = metrics
        self._faults = faults
        self._probe: asyncio.Task[bool] | None = None
        self._probed_at = 0.0

    async def deliver(self, lane: Lane, letter: Letter, outcome: Outcome) -> None:
        """Adds the id of each part to the outcome. Raises ChannelError once trying again is of no use."""
        for part in self.channel.lay_out(letter):
            try:
                await self._insist(lane, part, outcome)
            except ChannelError as error:
                await self.deliver(lane, self._plainer(part, error), outcome)

    def _plainer(self, letter: Letter, error: ChannelError) -> Letter:
        """The words matter most, and typing does whatever a button does."""
        if letter.replaces and error.trouble in (Trouble.REFUSED, *_WORTH_ANOTHER_TRY):
            # The card was deleted, or is too old to edit.
            return replace(letter, replaces="")
        refused = error.trouble is Trouble.REFUSED or (letter.document and error.trouble is Trouble.PASSING)
        if not refused or letter.template or not (letter.document or letter.buttons):
            raise error
        lost = "file" if letter.document else "buttons"
        self._faults.report(self._name, f"A message is sent without its {lost}.", reason=error.reason)
        return replace(letter, document=None) if letter.document else replace(letter, text=numbered(letter), buttons=[])

    async def _insist(self, lane: Lane, letter: Letter, outcome: Outcome) -> None:
        failures = throttles = counted = unanswered = 0
        while True:
            try:
                async with self.pacer.request(lane):
                    outcome.tries, outcome.at = outcome.tries + 1, datetime.now(UTC)
                    sent = await self.channel.send(letter)
            except ChannelError as error:
                outcome.error = error.reason
                if error.trouble is Trouble.THROTTLED:
                    self._metrics.count_send(self._name, "throttled")
                    pause = error.wait_seconds or 4 ** min(throttles, 3)
                    throttles += 1
                elif error.trouble in _WORTH_ANOTHER_TRY:
                    self._metrics.count_send(self._name, "failed")
                    if error.trouble is not Trouble.DOWN and await self._is_up():
                        counted += 1
                        # With no answer it may have arrived, and each further try may repeat it.
                        unanswered += error.trouble is Trouble.UNANSWERED
                        if unanswered >= MOST_UNANSWERED or counted >= (error.most_tries or MOST_FAILED):
                            raise
                    failures += 1
                    pause = backoff(failures)
                    advice = f"{self.channel.capabilities.title} is not answering. It will be tried again."
                    self._faults.report(self._name, error.advice or advice, reason=error.reason)
                else:
                    self._metrics.count_send(self._name, "refused")
                    raise
                self._recorder.note_try(outcome)
                await asyncio.sleep(pause)
            else:
                self._metrics.count_send(self._name, "sent")
                outcome.message_ids.append(sent.message_id)
                outcome.route = sent.route
                return

    async def _is_up(self) -> bool:
        """Chats that fail together share one question."""
        if self._probe is None or (self._probe.done() and time.monotonic() - self._probed_at > backoff(1)):
            self._probe, self._probed_at = asyncio.create_task(self.channel.is_up()), time.monotonic()
        return await asyncio.shield(self._probe)
