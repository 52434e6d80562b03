"""Telling people what happened to their cases: cards are redrawn, and whoever has something to do is notified."""

from collections import defaultdict
from functools import cached_property

from bot.dialog.cards import keys
from bot.dialog.cards.call import call_card
from bot.dialog.cards.notices import Side, Wording, notices
from bot.dialog.cards.parts import Card, heading, paragraphs, title
from bot.dialog.cards.request import request_card
from bot.dialog.cards.status import status_card
from bot.i18n import Translator, translator
from bot.messages import Outgoing, Urgency, send
from engine.messaging import mailbox
from engine.referrals.terms import Happened, Outcome, Priority, Status
from engine.runtime.deployment import Work
from engine.services.cases.lookup import attempts_of, case_by_id
from engine.services.cases.records import Attempt, Event
from engine.services.people import audience
from engine.services.people.audience import Recipient
from engine.services.people.staff import staff_at, staff_by_id

_ON_THE_AUTHORIZATION = (Happened.SCHEDULED, Happened.EXTENDED, Happened.PROTOCOL)


def announce(work: Work) -> None:
    by_case: dict[int, list[Event]] = defaultdict(list)
    for event in work.events:
        by_case[event.referral_id].append(event)
    work.events.clear()
    for case_id, events in by_case.items():
        _Announcement(work, case_id, events).make()


class _Announcement:
    """One case's news. Cards show where it stands now, however many steps led there."""

    def __init__(self, work: Work, case_id: int, events: list[Event]) -> None:
        self.work, self.events = work, events
        self.case = case_by_id(work, case_id)
        self.attempts = {attempt.id: attempt for attempt in attempts_of(work, self.case)}
        self.just_opened = events[0].kind == Happened.OPENED
        self.shown = set() if self.just_opened else mailbox.cards_shown(work, case_id)

    @cached_property
    def origin(self) -> list[Recipient]:
        """A colleague who made the call in the owner's place needs the next call, or the authorization, too."""
        recipients = audience.at_origin(self.work, self.case)
        for event in self.events:
            phoned = event.kind == Happened.ANSWERED and event.attempt_id and self.attempts[event.attempt_id].phoned
            if phoned and event.actor_id and event.actor_id != self.case.owner_id:
                caller = staff_by_id(self.work, event.actor_id)
                if caller and caller.requests(self.case):
                    recipients += audience.chats_of(self.work, caller.id)
        return list(dict.fromkeys(recipients))

    def make(self) -> None:
        self._draw_status()
        for attempt_id in dict.fromkeys(event.attempt_id for event in self.events):
            if attempt_id:
                self._draw_request(self.attempts[attempt_id])
                self._draw_call(self.attempts[attempt_id])
        for event in self.events:
            self._notify(event)
        self._send_authorization()

    def _draw_status(self) -> None:
        key, attempts = keys.status_key(self.case), list(self.attempts.values())
        for chat in sorted({*(recipient.chat for recipient in self.origin), *self._showing(key)}):
            viewer = staff_at(self.work, chat)
            if viewer and viewer.oversees(self.case):
                card = status_card(self.work, viewer, self.case, attempts)
                self._send(
                    chat, Outgoing(*card, card=key, silent=not self.just_opened), attempts[-1] if attempts else None
                )

    def _draw_request(self, attempt: Attempt) -> None:
        key = keys.request_key(attempt)
        showing, asking = self._showing(key), attempt.outcome is None and self._happened(Happened.ASKED, attempt)
        # One that was accepted automatically is news to the destination too.
        booked = attempt.id == self.case.confirmed_attempt_id and self._happened(Happened.ANSWERED, attempt)
        if showing or asking or booked:
            for chat, language in audience.at_destination(self.work, attempt.destination):
                if chat in showing or asking or booked:
                    card = request_card(translator(language), self.work, self.case, attempt)
                    self._send(chat, Outgoing(*card, card=key), attempt)

    def _draw_call(self, attempt: Attempt) -> None:
        key = keys.call_key(attempt)
        to_phone = attempt.outcome is None and attempt.by_phone
        # A new case's status card is itself the notification.
        newly = not self.just_opened and any(
            self._happened(kind, attempt) for kind in (Happened.ASKED, Happened.UNREACHABLE)
        )
        for chat, language in self.origin:
            if (to_phone and newly) or (chat, key) in self.shown:
                card = call_card(translator(language), self.work, self.case, attempt, labelled=True)
                self._send(chat, Outgoing(*card, card=key, fresh=to_phone and newly), attempt)

    def _notify(self, event: Event) -> None:
        attempt = self.attempts[event.attempt_id] if event.attempt_id else None
        for side, word in notices(self.work, self.case, event, attempt, self.events).items():
            # Whoever did it has had her own reply. The origin always gets the confirmation.
            doer = event.actor_id if event.kind != Happened.ANSWERED else None
            own = {recipient.chat for recipient in audience.chats_of(self.work, doer)} if doer else set()
            card = self._key_of_notice(event)
            for chat, language in self._recipients(side, attempt):
                if chat not in own:
                    message = self._headed(side, translator(language), word)
                    self._send(chat, Outgoing(*message, card=card, fresh=bool(card)), attempt)

    def _key_of_notice(self, event: Event) -> str:
        """Only a notice that asks something has one, by which a reply to it is read."""
        if event.kind == Happened.CHASED and self.case.visit_day:
            return keys.ATTENDANCE
        return keys.QUESTION if event.kind == Happened.QUESTION else ""

    def _recipients(self, side: Side, attempt: Attempt | None) -> list[Recipient]:
        if side is Side.DESTINATION:
            return audience.at_destination(self.work, attempt.destination) if attempt else []
        return self.origin if side is Side.ORIGIN else audience.regulating(self.work, self.case)

    def _headed(self, side: Side, tr: Translator, word: Wording) -> Card:
        text, buttons = word(tr)
        if side is Side.REGULATOR:
            return Card(paragraphs(heading(tr, self.work, self.case, labelled=False), [text]), buttons)
        return Card(f"{title(tr, self.case, labelled=side is Side.ORIGIN)}\n{text}", buttons)

    def _send_authorization(self) -> None:
        confirmed = any(event.kind == Happened.ANSWERED and event.detail == Outcome.CONFIRMED for event in self.events)
        changed = any(event.kind in _ON_THE_AUTHORIZATION for event in self.events)
        if self.case.status == Status.CONFIRMED and (confirmed or changed):
            for chat, language in self.origin:
                tr, code = translator(language), self.case.code
                caption = (
                    tr("Authorization for case {code}", code=code)
                    if confirmed
                    else tr("Updated authorization for case {code}", code=code)
                )
                self._send(chat, Outgoing(caption, authorization=code, language=language, silent=True), None)

    def _showing(self, key: str) -> set[str]:
        return {chat for chat, card in self.shown if card == key}

    def _happened(self, kind: Happened, attempt: Attempt) -> bool:
        return any(event.kind == kind and event.attempt_id == attempt.id for event in self.events)

    def _send(self, chat: str, message: Outgoing, attempt: Attempt | None) -> None:
        urgency = Urgency.RED if self.case.priority == Priority.RED else Urgency.NOTICE
        send(self.work, chat, message, urgency, referral_id=self.case.id, attempt_id=attempt.id if attempt else None)
