"""Kept reports and their subscribers, as far as a person's roles reach."""

from collections.abc import Sequence
from datetime import date

from engine.errors import InputError
from engine.network.scope import WHOLE_NETWORK, Scope, ScopeKind
from engine.network.text import natural_key
from engine.referrals.access import Staff, allow
from engine.runtime.deployment import Work
from engine.runtime.paging import Page, matcher, page_of
from engine.services.people import rights, subscriptions
from engine.services.reports import archive, emails
from engine.services.reports.archive import ReportEntry
from engine.services.reports.runs import first_month
from engine.services.reports.window import ONE_MONTH
from engine.store.tables.people import Subscription

_WIDEST_FIRST = list(reversed(ScopeKind))


def reports(work: Work, staff: Staff, search: str, month: date | None, page: int) -> Page[ReportEntry]:
    """The newest month first, and in it the widest scope."""
    scopes = None if rights.manages(staff) else staff.report_scopes
    kept, matches = archive.list_reports(work, scopes, month), matcher(search)
    names = {
        scope: work.network.scope_name(scope)
        for scope in {entry.scope for entry in kept}
        if rights.reads_report(staff, scope)
    }
    order = {
        scope: (_WIDEST_FIRST.index(scope.kind), natural_key(name)) for scope, name in names.items() if matches(name)
    }
    found = [entry for entry in kept if entry.scope in order]
    return page_of(sorted(found, key=lambda entry: (-entry.month.toordinal(), order[entry.scope])), page)


def readable_report(work: Work, staff: Staff, report_id: int) -> ReportEntry | None:
    try:
        report = archive.find_report(work, report_id)
    except InputError:
        return None
    return report if rights.reads_report(staff, report.scope) else None


def months(work: Work) -> list[date]:
    """From the current one back to the deployment's first."""
    found = [work.today.replace(day=1)]
    while found[-1] > first_month(work):
        found.append(found[-1] - ONE_MONTH)
    return found


def wide_scopes(work: Work, staff: Staff) -> list[Scope]:
    """The person's own scopes, then the regions that they manage. Towns and facilities are too many to list."""
    regions = [Scope(ScopeKind(region.level), region.code) for region in work.network.hierarchy.regions]
    regions.sort(key=lambda scope: (_WIDEST_FIRST.index(scope.kind), natural_key(work.network.scope_name(scope))))
    managed = (scope for scope in (WHOLE_NETWORK, *regions) if rights.manages_scope(staff, scope))
    return list(dict.fromkeys([*staff.report_scopes, *managed]))


def subscribers(work: Work, staff: Staff) -> list[Subscription]:
    """Those of the scopes that the person manages, and the person's own."""
    every = subscriptions.subscriptions(work)
    managed = {text for text in {row.scope for row in every} if rights.manages_scope(staff, Scope.parse(text))}
    return [row for row in every if row.scope in managed or row.person_id == staff.id]


def recipients(work: Work, staff: Staff, report: ReportEntry) -> Sequence[tuple[Subscription, emails.Email | None]]:
    """Each with the latest email that carried this report."""
    latest = {email.subscription_id: email for email in emails.emails_of(work, report.id)}
    return [
        (row, latest.get(row.id))
        for row in subscribers(work, staff)
        if (row.scope, row.language) == (str(report.scope), report.language)
    ]


def resend(work: Work, staff: Staff, report: ReportEntry, subscription_id: int) -> None:
    allow(any(row.id == subscription_id for row, _ in recipients(work, staff, report)))
    emails.resend_report(work, report.id, subscription_id)


def subscribe(work: Work, staff: Staff, email: str, scope: Scope, name: str) -> None:
    """A manager names anybody. Other staff subscribe only themselves, and that ends when they are removed."""
    allow(rights.reads_report(staff, scope))
    if rights.manages_scope(staff, scope) and name:
        subscriptions.subscribe(work, email, scope, name, work.settings.language, by=staff.id)
        return
    wanted = (subscriptions.checked_email(email), str(scope))
    if not any((row.email, row.scope) == wanted for row in subscriptions.subscriptions(work)):
        subscriptions.subscribe(work, email, scope, staff.name, staff.language, staff.id)


def unsubscribe(work: Work, staff: Staff, subscription_id: int) -> None:
    allow(any(row.id == subscription_id for row in subscribers(work, staff)))
    subscriptions.unsubscribe(work, subscription_id)


def failing(work: Work, staff: Staff) -> list[emails.Email]:
    """Every failing address for an admin, and for anybody else those that they added."""
    return [email for email in emails.failing_emails(work) if rights.administers(staff) or email.added_by == staff.id]
