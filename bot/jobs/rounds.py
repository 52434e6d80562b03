"""Running the rounds that a change, or a new day, has made due."""

import asyncio
from collections.abc import Callable
from datetime import datetime

from bot.commit import load_wording
from bot.jobs.process import run_in_process
from bot.jobs.transactions import Transactions
from engine.runtime.deployment import Deployment
from engine.services.queue.rounds import any_due, due_size, run_due_rounds

# Starting a process takes longer than a round of so few. A longer one would slow the chat, in the same process.
_MOST_IN_A_THREAD = 2000


async def tick(deployment: Deployment, wake: Callable[[], None], now: datetime | None = None) -> None:
    transactions = Transactions(deployment, now)
    if not await transactions.read(any_due):
        return
    if await transactions.read(lambda work: due_size(work, _MOST_IN_A_THREAD)) < _MOST_IN_A_THREAD:
        await asyncio.to_thread(run_due_rounds, deployment, now)
    else:
        await run_in_process(_in_a_new_process, deployment, now)
    wake()


def _in_a_new_process(deployment: Deployment, now: datetime | None) -> int:
    load_wording(deployment)
    return run_due_rounds(deployment, now)
