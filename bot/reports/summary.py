"""The month in a few lines of chat."""

from collections import Counter

from bot.i18n import Translator, translator
from bot.phrases import scope_name
from engine.network.scope import Scope, ScopeKind
from engine.referrals.access import Staff
from engine.referrals.terms import Outcome, Status
from engine.runtime.deployment import Work
from engine.services.reports.tally import Tally, tally_month

MOST_SCOPES = 4


def scopes_of(staff: Staff) -> list[Scope]:
    """The widest first."""
    return sorted(staff.report_scopes, key=lambda scope: -list(ScopeKind).index(scope.kind))[:MOST_SCOPES]


def month_so_far(work: Work, staff: Staff) -> str:
    tr = translator(staff.language)
    parts = [tr("Summary of {month}, so far", month=tr.month(work.today))]
    for scope in scopes_of(staff):
        lines = tally_lines(tr, tally_month(work, scope), scope)
        parts.append("\n".join([capitalized(scope_name(tr, work.network, scope)), *lines]))
    return "\n\n".join(parts)


def tally_lines(tr: Translator, tally: Tally, scope: Scope) -> list[str]:
    lines = []
    if scope.kind is not ScopeKind.FACILITY and (tally.cases or not tally.received or scope.kind is ScopeKind.STATE):
        lines.append(_cases_line(tr, tally.cases))
    if tally.met:
        refused, silent = (tr.number(tally.met[outcome]) for outcome in (Outcome.REFUSED, Outcome.EXPIRED))
        lines.append(tr("Refusals: {refused} · unanswered requests: {silent}", refused=refused, silent=silent))
    if scope.kind is ScopeKind.FACILITY or (tally.received and scope.kind is not ScopeKind.STATE):
        lines.append(
            tr(
                "Requests received: {total} (confirmed: {confirmed} · refused: {refused} · unanswered: {silent})",
                total=tr.number(tally.received.total()),
                confirmed=tr.number(tally.received[Outcome.CONFIRMED]),
                refused=tr.number(tally.received[Outcome.REFUSED]),
                silent=tr.number(tally.received[Outcome.EXPIRED]),
            )
        )
    return [f"• {line}" for line in lines]


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def _cases_line(tr: Translator, cases: Counter[str]) -> str:
    if not cases:
        return tr("No referrals were opened.")
    groups = {
        tr("with a slot"): (Status.CONFIRMED, Status.ATTENDED, Status.NO_SHOW),
        tr("still being asked"): (Status.SEARCHING,),
        tr("without a slot"): (Status.EXHAUSTED, Status.WAITING, Status.ESCALATED),
        tr("cancelled cases"): (Status.CANCELLED,),
    }
    counts = {name: sum(cases[status] for status in statuses) for name, statuses in groups.items()}
    detail = " · ".join(f"{name}: {tr.number(count)}" for name, count in counts.items() if count)
    return f"{tr.plural('{n} referral', '{n} referrals', cases.total())} ({detail})"
