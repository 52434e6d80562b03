"""Storing what the webhook of a channel that goes by phone numbers brought. It is acknowledged only afterwards."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace

from bot.capabilities import Capabilities
from bot.channels.contract import Batch
from bot.delivery import reports
from bot.jobs.faults import Faults
from bot.jobs.loops import GroupCommit
from bot.messages import Incoming
from engine.messaging import accounts, contacts
from engine.runtime.deployment import Deployment
from engine.runtime.storage_faults import storage_fault

Receive = Callable[[str, Incoming], Awaitable[object]]


class Arrivals:
    def __init__(self, deployment: Deployment, receive: Receive, faults: Faults, wake: Callable[[], None]) -> None:
        self._deployment = deployment
        self._receive = receive
        self._faults = faults
        self._wake = wake
        self._store = GroupCommit(self._write)

    async def accept(self, channel: Capabilities, batch: Batch) -> None:
        """Raises if anything was not stored. Every step can be repeated, so the channel may send it all again."""
        try:
            addresses = await self._store.submit((channel, batch))
        except Exception as error:
            if storage_fault(error) or not batch.reports:
                raise
            # People's messages must not wait on a report that will never be taken.
            self._faults.report(channel.name, "Reports on sent messages could not be applied.", error)
            addresses = await self._store.submit((channel, replace(batch, reports=[])))
        for advice in {report.advice for report in batch.reports} - {""}:
            self._faults.report(channel.name, advice)
        if batch.reports:
            self._wake()
        received = (
            self._receive(message.event_id, replace(message.incoming, chat=address, sender=address))
            for message, address in zip(batch.messages, addresses, strict=True)
        )
        for result in await asyncio.gather(*received, return_exceptions=True):
            if isinstance(result, BaseException):
                raise result

    def _write(self, batches: list[tuple[Capabilities, Batch]]) -> list[list[str]]:
        """The address of each message's sender."""
        addresses = []
        with self._deployment.write() as work:
            for channel, batch in batches:
                for fact, value in batch.account.items():
                    accounts.note(work, fact, value)
                for old, new in batch.renumbered:
                    contacts.renumber(work, channel.name, old, new)
                addresses.append(
                    [
                        contacts.heard(work, channel.name, one.route, min(one.sent_at, work.now))
                        for one in batch.messages
                    ]
                )
                for report in batch.reports:
                    reports.apply(work, channel, report)
        return addresses
