"""What the console's templates call things."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from bot import history, phrases
from bot.i18n import Translator
from bot.web.console import names
from bot.web.console.step_names import FIRST_STEPS
from engine.network.catalogue import Care
from engine.network.options import Destination
from engine.network.scope import WHOLE_NETWORK, Scope
from engine.referrals.access import Staff
from engine.runtime.deployment import Work
from engine.services.cases.views import AttemptView, CaseView, EventView
from engine.services.plans.adoption import PlanEntry, PlanKind
from engine.services.plans.browsing import seat_counts
from engine.services.reports.emails import Email, State

# Its staff have been asked for a new figure three times by then.
_STALE_AFTER = timedelta(days=90)
_LEVELS: dict[str, Callable[[Translator, int], str]] = {
    "macro": lambda tr, count: tr.plural("{n} macro-region", "{n} macro-regions", count),
    "region": lambda tr, count: tr.plural("{n} health region", "{n} health regions", count),
    "micro": lambda tr, count: tr.plural("{n} micro-region", "{n} micro-regions", count),
}


@dataclass(frozen=True)
class Words:
    tr: Translator
    work: Work
    # The shared tables of names, whose texts go through `tr`.
    phrases = phrases
    scope_kinds = names.SCOPE_KINDS
    questions = names.QUESTIONS
    import_kinds = names.IMPORT_KINDS
    first_steps = FIRST_STEPS

    def town(self, ibge: int) -> str:
        return self.work.network.places[ibge].name

    def towns(self) -> list[str]:
        return sorted(self.town(ibge) for ibge in self.work.network.towns)

    def destination(self, destination: Destination) -> str:
        return self.work.network.destination_name(destination)

    def care(self, care: Care) -> str:
        return self.work.network.catalogue.name(care)

    def scope(self, scope: Scope | str) -> str:
        scope = Scope.parse(scope) if isinstance(scope, str) else scope
        return self.work.network.scope_name(scope) or self.tr("Whole network")

    def area(self, staff: Staff) -> str:
        scopes = list(dict.fromkeys(scope for _, scope in staff.grants))
        return ", ".join(map(self.scope, [WHOLE_NETWORK] if WHOLE_NETWORK in scopes else scopes))

    def is_stale(self, declared_at: datetime | None) -> bool:
        return declared_at is not None and self.work.now - declared_at > _STALE_AFTER

    def email_state(self, email: Email) -> str:
        if email.sent_at:
            return self.tr("Sent {moment}", moment=self.moment(email.sent_at))
        if email.state is State.PAUSED and email.next_try_at:
            return self.tr("Waiting for the mail server; next try {moment}", moment=self.moment(email.next_try_at))
        if email.state is State.RETRYING and email.next_try_at:
            return self.tr("Failed; next try {moment}", moment=self.moment(email.next_try_at))
        return self.tr("Failed; no more tries") if email.state is State.FAILED else self.tr("In the queue")

    def moment(self, moment: datetime) -> str:
        local = moment.astimezone(self.work.settings.zone)
        if abs((self.work.now - moment).days) > 180:
            return f"{self.tr.date(local.date())} {self.tr.time(local.time())}"
        return self.tr.moment(moment, self.work.settings.zone)

    def ago(self, moment: datetime) -> str:
        minutes = int((self.work.now - moment).total_seconds() // 60)
        if minutes < 1:
            return self.tr("just now")
        if minutes < 60:
            return self.tr("{n} min ago", n=minutes)
        if minutes < 24 * 60:
            return self.tr("{n} h ago", n=minutes // 60)
        return self.tr.plural("{n} day ago", "{n} days ago", minutes // (24 * 60))

    def signed(self, number: float) -> str:
        return ("+" if round(number) > 0 else "−" if round(number) < 0 else "") + self.tr.number(abs(number))

    def outcome(self, attempt: AttemptView) -> str:
        return history.outcome_text(self.tr, attempt)

    def event(self, case: CaseView, event: EventView) -> str:
        return history.event_text(self.tr, self.work.network, event, case.attempt(event.attempt_id))

    def visit(self, case: CaseView) -> str:
        visit = case.visit
        return phrases.visit_text(self.tr, visit) if visit else self.tr("no date yet")

    def plan(self, plan: PlanEntry) -> str:
        if plan.kind is PlanKind.DIVISION:
            return self.division(seat_counts(self.work, plan.id))
        if plan.month:
            month = self.tr.month(datetime.fromisoformat(f"{plan.month}-01").date())
            return self.tr("Monthly plan, {month}", month=month)
        request, unchanged = plan.summary["request"], plan.summary.get("unchanged_request")
        assumed = not unchanged or unchanged["slack"] == request["slack"]
        return self.what_if(request, plan.summary["name"], slack_assumed=assumed)

    def division(self, seats: Mapping[str, int]) -> str:
        counts = (self.regions(level, seats[level]) for level in _LEVELS if level in seats)
        return self.tr("Division into {regions}", regions=", ".join(counts))

    def regions(self, level: str, count: int) -> str:
        return _LEVELS[level](self.tr, count)

    def what_if(self, request: Mapping[str, Any], name: str | None, *, slack_assumed: bool = False) -> str:
        tr, limits = self.tr, request["limits"]
        slack = request["slack"] and tr.percent(request["slack"])
        assumed = slack_assumed or request["extra_capacity"] or request["closed"] or request["new_centres"]
        changes: list[Any] = [
            slack and not assumed and tr("{share} more capacity", share=slack),
            *(
                tr.plural("{n} more slot in {town}", "{n} more slots in {town}", slots, town=self.town(int(ibge)))
                for ibge, slots in request["extra_capacity"].items()
            ),
            *(tr("without {town}", town=self.town(ibge)) for ibge in request["closed"]),
            request["new_centres"] and tr.plural("{n} new centre", "{n} new centres", request["new_centres"]),
            limits["longest_trip_km"] and tr("round trips up to {km}", km=tr.km(limits["longest_trip_km"])),
            limits["mean_trip_km"] and tr("mean round trip up to {km}", km=tr.km(limits["mean_trip_km"])),
            limits["minimum_volume"] and tr("at least {n} a centre", n=tr.number(limits["minimum_volume"])),
            limits["one_centre_per_origin"] and tr("one centre for each municipality"),
            request["month"] and tr("production of {month}", month=request["month"]),
            request.get("urgent_too") and tr("counting urgent care"),
            slack and assumed and tr("assuming {share} more capacity", share=slack),
        ]
        plain = tr("today's capacity")
        return f"{name or tr('All procedures')}: {', '.join(filter(None, changes)) or plain}"
