"""Somebody who refers patients, and phones the destinations that have no chat."""

from engine.referrals.acts import Act
from engine.referrals.terms import Happened, Outcome, Reason
from engine.services.cases.awaited import calls_to_make
from engine.services.cases.views import AttemptView, CaseView
from tests.support.talk import wordings
from tests.support.talk.meaning import Change, Said
from tests.support.talk.people import Person, Task

_PROCEDURES = ("0304020010", "0304020044", "0304050067", "0304040029")


class Clerk(Person):
    def next_task(self) -> Task:
        tasks = {
            self.refer: 5,
            self.phone: 6,
            self.skip: 1.2,
            self.cancel: 1.5,
            self.write_to_the_destination: 1,
            self.reply: 2,
            self.move_a_visit: 0.5,
            self.mention_the_day: 1.5,
            self.record_attendance: 2,
            self.chat_idly: 1.5,
        }
        return self.pick(tasks)

    def refer(self) -> Task:
        label = self.one_of(("JS", "S.M.", "N.A.", "B2", "MS"))
        line = Said(f"/encaminhar {self.one_of(_PROCEDURES)}; {self.one_of(('verde', 'azul'))}; {label}", clear=False)
        yield line
        opened = Change(Happened.OPENED, None)
        # A later draft has replaced this one.
        if self.card_of_the_draft() is line.replies[-1]:
            said = self.following(line, self.one_of(("sim", "Sim", "1", "sim, abrir")), opened)
            yield from self.say(said)

    def card_of_the_draft(self) -> object:
        return next((one for one in reversed(self.recent) if one.message.card == "draft"), None)

    def phone(self) -> Task:
        calls = calls_to_make(self.work, self.staff, self.rng.randint(1, 8), 1)
        if not calls.items or not (attempt := calls.items[0].asking):
            return
        case, yes, name = calls.items[0], self.chance(0.5), self.one_of(wordings.NAMES)
        card = self.card(case, "call:", "case:", attempt=attempt)
        visit, when = self.some_visit() if yes and self.chance(0.7) else (None, "")
        reason = Reason.NO_SLOTS if not yes and self.chance(0.6) else None
        meant = self.yes_means(case, attempt, visit) if yes else self.no_means(case, attempt, reason)
        rest, button = (
            ", ".join(filter(None, (name, when, "sem vaga" if reason else ""))),
            f"said:{attempt.id}:{int(yes)}",
        )
        if self.chance(0.3) and (tapped := self.tap(card, button)):
            yield tapped
            if not (now := self.view(case.id).asking) or now.id != attempt.id:
                return
            said = self.following(tapped, rest, *meant)
        elif self.chance(0.15) and not self.was_asked:
            said = Said(f"{'sim' if yes else 'não'} {rest}", frozenset(meant), clear=calls.total == 1)
        else:
            said = self.addressed(case, card, f"{'sim' if yes else 'não'} {rest}", *meant)
        yield from self.say(said, button)
        if said.did and self.chance(0.05):
            yield from self.undo(said, case, attempt)
        elif said.did and yes:
            yield from self.give_the_date(said, case, attempt)
        elif said.did and self.chance(0.2):
            yield from self._they_call_back(case, attempt, name)

    def skip(self) -> Task:
        case = self.some_case(lambda one: one.asking)
        if not case or not (attempt := case.asking):
            return
        tapped = self.tap(self.card(case, "call:", "case:", attempt=attempt), f"skip:{attempt.id}")
        if tapped is None:
            return
        yield tapped
        if self.chance(0.4):
            yield self._back_out(tapped)
            return
        said = self.following(
            tapped,
            self.one_of(wordings.WHY_SKIP),
            Change(Happened.ANSWERED, case.id, attempt.destination, Outcome.SKIPPED),
        )
        said.clear = (self.view(case.id).attempt(attempt.id) or attempt).can(Act.SKIP)
        yield from self.say(said, f"answer:skip:{attempt.id}")
        if said.did and attempt.by_phone and self.chance(0.5):
            yield from self._they_call_back(case, attempt, self.one_of(wordings.NAMES))

    def cancel(self) -> Task:
        case = self.some_case(lambda one: one.can(Act.CANCEL) and (not (one.asking or one.booked) or self.chance(0.1)))
        if not case or not (menu := self.tap(self.card(case, "case:"), "more")):
            return
        yield menu
        if not (tapped := self.tap(menu.replies[0], "cancel")):
            return
        yield tapped
        cancelled = Change(Happened.CANCELLED, case.id)
        if self.chance(0.4):
            yield self._back_out(tapped)
        elif self.chance(0.6) and (chosen := self.tap(tapped.replies[0], "cancel-for", cancelled)):
            yield from self.say(chosen)
        else:
            yield from self.say(
                self.following(tapped, self.one_of(wordings.WHY_CANCEL), cancelled), f"answer:cancel:{case.id}"
            )

    def write_to_the_destination(self) -> Task:
        case = self.some_case(lambda one: (at := one.asking or one.booked) and not at.by_phone)
        if not case or not (menu := self.tap(self.card(case, "case:"), "more")):
            return
        yield menu
        attempt = case.asking or case.booked
        if attempt and (tapped := self.tap(menu.replies[0], f"write:{attempt.id}")):
            yield tapped
            meant = Change(Happened.CLARIFIED, case.id, attempt.destination)
            said = self.following(tapped, self.one_of(wordings.QUESTIONS), meant)
            said.clear = (self.view(case.id).attempt(attempt.id) or attempt).can(Act.WRITE_TO_DESTINATION)
            yield said

    def reply(self) -> Task:
        return self.reply_to_the_other_end(Happened.CLARIFIED)

    def _back_out(self, asked: Said) -> Said:
        said = self.following(asked, self.one_of(wordings.BACKING_OUT))
        said.clear = False
        return said

    def _they_call_back(self, case: CaseView, attempt: AttemptView, name: str) -> Task:
        """A destination that was skipped, or that refused, has a slot after all. The clerk replies to its call."""
        visit, when = self.some_visit()
        card = self.card(case, "call:", attempt=attempt) or self.card(case, "case:")
        now = self.view(case.id).attempt(attempt.id)
        if card and now and now.can(Act.RECORD_LATE_YES):
            said = Said(f"sim {name} {when}", frozenset(self.yes_means(case, attempt, visit)), card)
            yield from self.say(said, f"said:{attempt.id}:1")
