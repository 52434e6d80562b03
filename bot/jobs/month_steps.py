"""The month's work, which runs in a process of its own. Each step is kept as it ends, so a rerun resumes."""

import logging
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from bot.jobs.transactions import Transactions
from bot.messages import LONGEST_TEXT, Outgoing, Urgency, send
from bot.reports.summary import scopes_of
from engine.errors import InputError
from engine.network.scope import WHOLE_NETWORK, Scope
from engine.runtime.deployment import STORAGE_FAULTS, Deployment
from engine.services.people.audience import chats_of
from engine.services.people.staff import everyone
from engine.services.people.subscriptions import subscriptions
from engine.services.reports import archive, emails, runs

if TYPE_CHECKING:
    from bot.reports.monthly.context import Sources

log = logging.getLogger(__name__)
Item = TypeVar("Item")

# Chat waits for each of the job's writes, so none grows with the number of readers.
EMAILS_A_WRITE, SUMMARIES_A_WRITE = 10, 100
# SQLite has no queue between processes: a waiting writer sleeps, and must find the lock free when it looks again.
_BREATH_SECONDS = 0.03


@dataclass(frozen=True)
class MonthDone:
    month: date
    partial: bool
    plan_id: int | None
    email_ids: list[int]
    # Subscribers who had had this month, and chats that were sent its summary.
    already_sent: int
    chats: int


class _Reports:
    """A month's reports. It is planned and read only if one has to be drawn."""

    def __init__(self, deployment: Deployment, month: date, now: datetime) -> None:
        self._deployment, self._month, self._now = deployment, month, now
        self._sources: Sources | None = None

    @property
    def sources(self) -> "Sources":
        from bot.reports.monthly.compose import read_sources

        if self._sources is None:
            plans = _plan(self._deployment, self._month, self._now)
            with self._deployment.read(self._now) as work:
                self._sources = read_sources(work, self._month, plans)
        return self._sources

    def keep(self, scope: Scope, language: str) -> int:
        from bot.reports.monthly.compose import documents

        with self._deployment.read(self._now) as work:
            kept = archive.report_for(work, self._month, scope, language)
        if kept and not kept.partial:
            return kept.id
        drawn, partial = documents(self.sources, scope, language), self.sources.month.window.partial
        with self._deployment.write(self._now) as work:
            return archive.keep_report(work, self._month, scope, language, drawn, partial=partial)


def draw_scope(deployment: Deployment, month: date, scope: Scope, language: str, now: datetime) -> int:
    return _Reports(deployment, month, now).keep(scope, language)


def close_month(deployment: Deployment, closing: runs.Closing, *, resend: bool) -> MonthDone:
    """The whole network's report is always kept, whether or not anybody subscribes to it."""
    now, reports = closing.seen_at, _Reports(deployment, closing.month, closing.seen_at)
    transactions = Transactions(deployment, now)
    readers: dict[tuple[Scope, str], list[int]] = defaultdict(list, {(WHOLE_NETWORK, deployment.settings.language): []})
    with deployment.read(now) as work:
        served = set() if resend or closing.partial else emails.served(work, closing.month)
        subscribed = [(row.id, Scope.parse(row.scope), row.language) for row in subscriptions(work)]
        finished = runs.is_finished(work, closing)
    for subscription_id, scope, language in subscribed:
        if subscription_id not in served:
            readers[scope, language].append(subscription_id)
    # Read before the loop, where a failure would be met again for every scope.
    sources = None if finished else reports.sources

    queued: list[int | None] = []
    undrawn = []
    for (scope, language), subscription_ids in readers.items():
        if (report_id := _unless_it_fails(f"The report for {scope}", reports.keep, scope, language)) is None:
            undrawn.append(str(scope))
            continue
        for some in _in_batches(subscription_ids, EMAILS_A_WRITE):
            with deployment.write(now) as work:
                queued += [emails.queue_email(work, report_id, reader, again=resend) for reader in some]
    if undrawn:
        raise InputError(f"No report could be drawn for {', '.join(undrawn[:5])}. The others are kept and queued.")

    summaries = _summaries(deployment, sources, now) if sources else []
    _send_summaries(transactions, closing, summaries)
    with deployment.write(now) as work:
        runs.finish(work, closing)
        plans = runs.plans_of(work, closing.month)
    email_ids = [email_id for email_id in queued if email_id]
    plan_id = plans.flows_id if plans else None
    return MonthDone(
        closing.month, closing.partial, plan_id, email_ids, len(subscribed) - len(email_ids), len(summaries)
    )


def _in_batches(items: Sequence[Item], size: int) -> Iterator[Sequence[Item]]:
    for start in range(0, len(items), size):
        if start:
            time.sleep(_BREATH_SECONDS)
        yield items[start : start + size]


def _plan(deployment: Deployment, month: date, now: datetime) -> runs.Plans:
    from engine.services.plans.divisions import propose_division
    from engine.services.plans.flow_plans import plan_month

    with deployment.read(now) as work:
        if known := runs.plans_of(work, month):
            return known
    plans = runs.Plans(_unless_it_fails("The flow plan", plan_month, deployment, f"{month:%Y-%m}", now), None)
    # Recorded first, so that if proposing regions kills the process, the next try goes on without them.
    with deployment.write(now) as work:
        runs.record_plans(work, month, plans)
    plans = plans._replace(
        division_id=_unless_it_fails("The proposed regions", propose_division, deployment, month, now)
    )
    with deployment.write(now) as work:
        runs.record_plans(work, month, plans)
    return plans


def _unless_it_fails(what: str, step: Callable[..., int | None], *arguments: object) -> int | None:
    """One part's failure must not cost everybody the report. Storage that is down stops the job, to be tried again."""
    try:
        return step(*arguments)
    except STORAGE_FAULTS:
        raise
    except InputError as fault:
        log.error("%s could not be made: %s", what, fault)
    except Exception:
        log.exception("%s could not be made.", what)
    return None


def _summaries(deployment: Deployment, sources: "Sources", now: datetime) -> list[tuple[str, str]]:
    from bot.reports.monthly.compose import chat_summary

    with deployment.read(now) as work:
        readers = [(scopes_of(staff), chats_of(work, staff.id)) for staff in everyone(work)]
    summary = cache(lambda scope, language: chat_summary(sources, scope, language))
    return [
        (chat, "\n\n".join(summary(scope, language) for scope in scopes)[:LONGEST_TEXT])
        for scopes, chats in readers
        if scopes
        for chat, language in chats
    ]


def _send_summaries(transactions: Transactions, closing: runs.Closing, summaries: list[tuple[str, str]]) -> None:
    """As a card, so that a run that resumes halfway through edits those already sent, and repeats none."""
    card = f"{'month-so-far' if closing.partial else 'month'}:{closing.month:%Y-%m}"
    for some in _in_batches(summaries, SUMMARIES_A_WRITE):
        # Dated from the job's start, it would appear above whatever the reader has said since.
        with transactions.deployment.write(transactions.now) as work:
            for chat, text in some:
                send(work, chat, Outgoing(text, card=card, silent=True), Urgency.BULK)
