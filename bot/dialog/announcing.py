"""Telling people what happened to their cases: cards are redrawn, and whoever has something to do is notified."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cached_property

from bot.dialog.attendance import ask_who_attended
from bot.dialog.cards import keys
from bot.dialog.cards.call import call_card
from bot.dialog.cards.notices import News, Notice, Side, notices
from bot.dialog.cards.parts import heading, paragraphs, place, title
from bot.dialog.cards.request import request_card, request_values, result
from bot.dialog.cards.status import status_card
from bot.dialog.labels import fitted
from bot.i18n import translator
from bot.messages import Kind, Outgoing, Urgency, send
from engine.messaging import mailbox
from engine.referrals.actors import CLOCK, Actor, AtDestination, Origin, Regulation
from engine.referrals.terms import Happened, Outcome, Priority
from engine.runtime.deployment import Work
from engine.services.cases.views import AttemptView, CaseView, EventView, take_news, view_case, view_event
from engine.services.people import audience
from engine.services.people.audience import Recipient
from engine.services.people.staff import staff_at, staff_by_id

# Each tells of a step's events in its own way, such as one list for a whole round, and returns the (case id, side)
# pairs that it has told. Those sides then get no new message about the case, though cards they have are redrawn.
ANNOUNCERS: tuple[Callable[[Work, Sequence[EventView]], Collection[tuple[int, Side]]], ...] = ()

_ON_THE_AUTHORIZATION = (
    *(Happened.SCHEDULED, Happened.UNSCHEDULED, Happened.INSTRUCTED, Happened.EXTENDED, Happened.PROTOCOL),
    *(Happened.SESSIONS_SET, Happened.SESSIONS_CLEARED),
)
_ORIGIN, _REGULATION = Origin(), Regulation()


def announce(work: Work) -> None:
    events = take_news(work)
    told = {pair for announcer in ANNOUNCERS for pair in announcer(work, events)} if events else set()
    by_case: dict[int, list[EventView]] = defaultdict(list)
    for event in events:
        by_case[event.referral_id].append(event)
    for case_id, its_events in by_case.items():
        _Announcement(work, case_id, its_events, {side for side in Side if (case_id, side) in told}).make()


def redraw_status(work: Work, case_id: int) -> None:
    """For a change that is no event of the case, such as its request being read."""
    _Announcement(work, case_id, [], {Side.ORIGIN}).draw_status()


class _Announcement:
    """One case's news. Cards show where it stands now, however many steps led there."""

    def __init__(self, work: Work, case_id: int, events: list[EventView], told: set[Side]) -> None:
        self.work, self.told, self._events = work, told, events
        self._views: dict[Actor, CaseView] = {}
        self.case_id = case_id
        self.case = self._seen_by(_ORIGIN)
        self.events = [seen for event in events if (seen := view_event(CLOCK, self.case, event))]
        self.just_opened = bool(events) and events[0].kind == Happened.OPENED
        self.shown = set() if self.just_opened else mailbox.cards_shown(work, case_id)

    @cached_property
    def origin(self) -> list[Recipient]:
        """A colleague who made the call in the owner's place needs the next call, or the authorization, too."""
        recipients = audience.at_origin(self.work, self.case)
        for event in self.events:
            attempt = self.case.attempt(event.attempt_id)
            phoned = event.kind == Happened.ANSWERED and attempt and attempt.phoned
            if phoned and event.actor_id and event.actor_id != self.case.owner_id:
                caller = staff_by_id(self.work, event.actor_id)
                if caller and caller.requests(self.case):
                    recipients += audience.chats_of(self.work, caller.id)
        return list(dict.fromkeys(recipients))

    def make(self) -> None:
        self.draw_status()
        # The same destination may be asked again at once, and must not read that the new request is void.
        self._give_notices(of_slots_given_back=True)
        for attempt_id in dict.fromkeys(event.attempt_id for event in self.events):
            if attempt := self.case.attempt(attempt_id):
                self._draw_request(attempt)
                self._draw_call(attempt)
                self._close_reminder(attempt)
        self._give_notices(of_slots_given_back=False)
        self._send_authorization()

    def _give_notices(self, *, of_slots_given_back: bool) -> None:
        for event, seen in zip(self._events, self.events, strict=True):
            if (event.kind == Happened.DECLINED) != of_slots_given_back:
                continue
            for notice in notices(self.case, seen, self.events):
                self._notify(notice, event, seen)
            if event.kind == Happened.CHASED:
                ask_who_attended(self.work, self.case)

    def draw_status(self) -> None:
        key, case = keys.status_key(self.case), self.case
        showing = self._showing(key)
        # A case that came from a file has no card until somebody asks for it: its notices say all that is needed.
        first_time = {one.chat for one in self.origin} if self.just_opened and Side.ORIGIN not in self.told else set()
        for chat in sorted(showing | first_time):
            viewer = staff_at(self.work, chat)
            if viewer and viewer.oversees(case):
                seen = (
                    case if viewer.requests(case) and not viewer.regulates(case) else view_case(self.work, viewer, case)
                )
                card = status_card(translator(viewer.language), self.work, seen, chat)
                message = Outgoing(*card, card=key, silent=not self.just_opened, news=chat not in showing)
                self._send(chat, message, case.attempts[-1] if case.attempts else None)

    def _draw_request(self, attempt: AttemptView) -> None:
        key = keys.request_key(attempt)
        showing, asking = self._showing(key), attempt.outcome is None and self._happened(Happened.ASKED, attempt)
        # One that was accepted automatically is news to the destination too.
        booked = attempt.id == self.case.confirmed_attempt_id and self._happened(Happened.ANSWERED, attempt)
        is_news = (asking or booked) and Side.DESTINATION not in self.told
        if not (showing or is_news):
            return
        for chat, language in audience.at_destination(self.work, attempt.destination):
            if chat in showing or is_news:
                tr, case = translator(language), self._seen_by(AtDestination(attempt.destination))
                card = request_card(tr, self.work, case, case.attempt(attempt.id) or attempt, chat)
                message = Outgoing(*card, card=key, news=chat not in showing)
                self._send(chat, self._as_request(message, attempt, chat, language) if asking else message, attempt)

    def _draw_call(self, attempt: AttemptView) -> None:
        key = keys.call_key(attempt)
        # A new case's status card is itself the notification.
        is_news = attempt.outcome is None and attempt.by_phone and not self.just_opened and Side.ORIGIN not in self.told
        is_news &= any(self._happened(kind, attempt) for kind in (Happened.ASKED, Happened.UNREACHABLE))
        for chat, language in self.origin if is_news or self._showing(key) else ():
            if is_news or (chat, key) in self.shown:
                card = call_card(translator(language), self.work, self.case, attempt)
                self._send(chat, Outgoing(*card, card=key, fresh=is_news, news=is_news), attempt)

    def _close_reminder(self, attempt: AttemptView) -> None:
        key = keys.reminder_key(attempt)
        if attempt.outcome is None or not self._showing(key):
            return
        for chat, language in dict.fromkeys([*self.origin, *audience.at_destination(self.work, attempt.destination)]):
            if (chat, key) in self.shown:
                tr = translator(language)
                lines = [title(tr, replace(self.case, label="")), place(self.work, attempt), result(tr, attempt)]
                self._send(chat, Outgoing(paragraphs(lines), card=key, news=False), attempt)

    def _notify(self, notice: Notice, event: EventView, without_note: EventView) -> None:
        if notice.side in self.told:
            return
        attempt = self.case.attempt(event.attempt_id)
        # Whoever did it has had a reply of their own. The origin always gets the confirmation.
        doer = event.actor_id if event.kind != Happened.ANSWERED else None
        own = {recipient.chat for recipient in audience.chats_of(self.work, doer)} if doer else set()
        viewer, recipients = self._readers(notice.side, attempt)
        for chat, language in recipients:
            if chat in own:
                continue
            tr, case = translator(language), self._seen_by(viewer)
            text, buttons = notice.wording(News(tr, self.work, case, view_event(viewer, case, event) or without_note))
            # The reader may never have had this case's card, so anything that asks for a decision names it in full.
            in_full = notice.side is Side.REGULATOR or not self._has_a_card(chat)
            text = paragraphs(heading(tr, self.work, case, chat), [text]) if in_full else f"{title(tr, case)}\n{text}"
            message = Outgoing(text, buttons, card=notice.key, fresh=bool(notice.key))
            if attempt and notice.side is Side.DESTINATION and notice.key.startswith(keys.REMINDER):
                message = self._as_request(message, attempt, chat, language)
            self._send(chat, message, attempt)

    def _readers(self, side: Side, attempt: AttemptView | None) -> tuple[Actor, list[Recipient]]:
        if side is Side.DESTINATION and attempt:
            return AtDestination(attempt.destination), audience.at_destination(self.work, attempt.destination)
        if side is Side.ORIGIN:
            return _ORIGIN, self.origin
        return _REGULATION, audience.regulating(self.work, self.case)

    def _send_authorization(self) -> None:
        confirmed = any(event.kind == Happened.ANSWERED and event.detail == Outcome.CONFIRMED for event in self.events)
        changed = any(event.kind in _ON_THE_AUTHORIZATION for event in self.events)
        expected = self.case.awaits_the_visit
        if expected and (confirmed or changed) and Side.ORIGIN not in self.told:
            for chat, language in self.origin:
                tr, code = translator(language), self.case.code
                caption = (
                    tr("Authorization for case {code}", code=code)
                    if confirmed
                    else tr("Updated authorization for case {code}", code=code)
                )
                self._send(chat, Outgoing(caption, authorization=code, language=language, silent=True), None)

    def _as_request(self, message: Outgoing, attempt: AttemptView, chat: str, language: str) -> Outgoing:
        values = request_values(translator(language), self.work, self.case, attempt, chat)
        return replace(message, kind=Kind.REQUEST, values=values, language=language)

    def _seen_by(self, viewer: Actor) -> CaseView:
        if viewer not in self._views:
            self._views[viewer] = view_case(self.work, viewer, self.case_id)
        return self._views[viewer]

    def _has_a_card(self, chat: str) -> bool:
        return self.just_opened or any(shown_in == chat for shown_in, _ in self.shown)

    def _showing(self, key: str) -> set[str]:
        return {chat for chat, card in self.shown if card == key}

    def _happened(self, kind: Happened, attempt: AttemptView) -> bool:
        return any(event.kind == kind and event.attempt_id == attempt.id for event in self.events)

    def _send(self, chat: str, message: Outgoing, attempt: AttemptView | None) -> None:
        urgency = Urgency.RED if self.case.priority == Priority.RED else Urgency.NOTICE
        message = replace(message, buttons=fitted(message.buttons))
        send(self.work, chat, message, urgency, referral_id=self.case.id, attempt_id=attempt.id if attempt else None)
