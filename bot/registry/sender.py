"""Sends what cases owe the registry, as jobs of the queue."""

import logging
from datetime import datetime
from functools import partial

from bot.jobs.transactions import Transactions
from bot.jobs.worker import ServiceTrouble, Worker
from bot.logs import fields
from bot.registry.client import Client, Refused, Unavailable
from engine.runtime.deployment import Deployment
from engine.runtime.jobs import Claim
from engine.services.export.rira import sending

log = logging.getLogger(__name__)

_AT_ONCE = 3
_GRACE_SECONDS = 5


class Sender:
    def __init__(self, deployment: Deployment) -> None:
        self._deployment, self._client = deployment, Client(deployment.settings)
        self._worker = Worker(
            {sending.KIND: self._run},
            pauses=sending.PAUSES,
            at_once=_AT_ONCE,
            grace_seconds=_GRACE_SECONDS,
            after_try=sending.give_up_if_failed,
        )

    async def tick(self, now: datetime | None = None) -> None:
        if not self._deployment.settings.rnds_service_url:
            return
        transactions = Transactions(self._deployment, now)
        if await transactions.read(sending.cases_to_queue):
            await transactions.write(sending.queue_some)
        try:
            await self._worker.tick(self._deployment, now and transactions.now)
        finally:
            await self._client.close()

    async def _run(self, transactions: Transactions, claim: Claim) -> None:
        identifier = await transactions.read(partial(sending.identifier_for, job=claim.job))
        try:
            listing = await self._client.look_up(identifier)
        except Unavailable as trouble:
            raise ServiceTrouble(str(trouble)) from None
        bundle = await transactions.write(partial(sending.prepare, claim=claim, listing=listing))
        if bundle is None:
            return
        try:
            document_id = await self._client.create(bundle)
        except Unavailable as trouble:
            await transactions.write(partial(sending.record_not_sent, claim=claim))
            raise ServiceTrouble(str(trouble)) from None
        except Refused as refusal:
            log.warning("The registry refused a document.", extra=fields(job_id=claim.job.id, reason=refusal.code))
            await transactions.write(partial(sending.record_refusal, claim=claim, code=refusal.code))
        else:
            await transactions.write(partial(sending.record_arrival, claim=claim, document_id=document_id))
